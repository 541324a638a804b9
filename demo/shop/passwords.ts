import { randomBytes, scrypt, timingSafeEqual } from 'node:crypto';
import { promisify } from 'node:util';

const derive = promisify<string, string, number, Buffer>(scrypt);

export async function hashPassword(password: string): Promise<string> {
  const salt = randomBytes(16).toString('hex');
  return `scrypt:${salt}:${(await derive(password, salt, 32)).toString('hex')}`;
}

/** Takes as long without a stored hash, so that the time does not tell whether an account exists. */
export async function isPassword(password: string, stored = ''): Promise<boolean> {
  const [, salt = '', hash] = stored.split(':');
  const derived = await derive(password, salt, 32);
  return hash !== undefined && timingSafeEqual(derived, Buffer.from(hash, 'hex'));
}
