import express from 'express';
import request from 'supertest';
import { belongsTo, contentNegotiator, restApi } from '../../lib/index.js';
import { jsonApiClient } from '../formats/json-api/client.js';
import { database } from '../support/blog.js';

const PROJECTS =
  'create table projects (no integer, tenant integer, primary key (no, tenant)); insert into projects values (7, 1), (8, 1);';
const REFERS = 'foreign key (project_no, tenant) references projects';

async function serve(setup, jobs = {}) {
  const { db } = await database(PROJECTS + setup);
  const project = belongsTo(db.model('projects'), ['project_no', 'tenant'], { writable: true });
  const resources = db.resources({ jobs: { relations: { project }, ...jobs } });
  return request(
    express().use(restApi(resources, { contentNegotiator: contentNegotiator({ formats: ['json', 'jsonapi'] }) })),
  );
}

describe('a foreign key', () => {
  it('is unset as a whole, but for a field that the scope fixes', async () => {
    const setup = `create table jobs (id integer primary key, project_no integer, tenant integer, ${REFERS}); insert into jobs values (1, 7, 1);`;
    for (const [jobs, tenant] of [
      [{}, null],
      [{ scope: { tenant: 1 } }, 1],
    ]) {
      await (
        await serve(setup, jobs)
      )
        .patch('/jobs/1')
        .send({ project: null })
        .expect(200, { id: 1, project_no: null, tenant });
    }
  });

  it('of a read-only parent is read-only, but for its part of the key', async () => {
    const api = await serve(
      `create table jobs (tenant integer, no integer, project_no integer, primary key (tenant, no), ${REFERS});`,
      { readOnly: ['project'] },
    );
    await api
      .post('/jobs')
      .send({ tenant: 1, no: 5, project_no: 7 })
      .expect(201, { tenant: 1, no: 5, project_no: null });
  });

  it('with a default is null when a JSON:API create says so', async () => {
    const api = await serve(
      `create table jobs (id integer primary key, project_no integer default 7, tenant integer default 1, ${REFERS});`,
    );
    await jsonApiClient(api)
      .post('/jobs', { data: { type: 'jobs', relationships: { project: { data: null } } } })
      .expect(201);
    await api.get('/jobs/1?fields=project_no').expect({ project_no: null });
  });
});
