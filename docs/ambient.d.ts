// What every example in these pages may take as given.
declare const app: import('express').Express;
declare const db: import('express-rest-stack/sql').Database;
