/** The address of a service that a `.service.ts` test needs. A missing one fails the test rather than skips it. */
export function serviceUrl(variable: 'POSTGRES_URL' | 'MYSQL_URL' | 'REDIS_URL') {
  const url = process.env[variable];
  if (!url) throw new Error(`Set ${variable}, as .ci/run does, to run this test.`);
  return url;
}
