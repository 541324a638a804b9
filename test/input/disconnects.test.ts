import Sqlite from 'libsql';
import { disconnectSuite } from './disconnects.js';

disconnectSuite('sqlite', (url) => {
  const connection = new Sqlite(url.replace('sqlite:', ''));
  return {
    lock: async () => void connection.exec('begin exclusive'),
    unlock: async () => void (connection.inTransaction && connection.exec('rollback')),
    close: () => connection.close(),
  };
});
