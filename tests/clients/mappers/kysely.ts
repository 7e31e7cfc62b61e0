import { Kysely, MysqlDialect } from 'kysely';
import { jsonArrayFrom, jsonObjectFrom } from 'kysely/helpers/mysql';
import { createPool } from 'mysql2';

/** What each use of Kysely gives on the server at `port`. Its JSON helpers need an outer column in a derived table. */
export async function useKysely(port, hasJsonHelpers) {
  const pool = createPool({ host: '127.0.0.1', port, user: 'root', database: 'test' });
  const db = new Kysely({ dialect: new MysqlDialect({ pool }) });
  const oldPets = (eb) =>
    eb
      .selectFrom('pet')
      .select((pet) => ['pet.id', pet.fn('slug', ['pet.name']).as('slug')])
      .whereRef('pet.owner_id', '=', 'owner.id')
      .where((pet) => pet.fn('human_years', ['pet.age']), '>', 30);
  const owners = db.selectFrom('owner').select('owner.id').orderBy('owner.id');
  const queries = {
    ...(hasJsonHelpers && {
      array: owners.select((eb) => jsonArrayFrom(oldPets(eb).orderBy('pet.id').limit(10)).as('pets')),
      object: owners.select((eb) =>
        jsonObjectFrom(
          oldPets(eb)
            .orderBy(eb.fn('human_years', ['pet.age']), 'desc')
            .limit(1),
        ).as('oldest'),
      ),
    }),
    exists: owners.where((eb) => eb.exists(oldPets(eb))),
    upsert: db
      .insertInto('pet')
      .values({ id: 1, name: 'Any' })
      .onDuplicateKeyUpdate((eb) => ({ name: eb.fn('slug', ['name']) })),
    left: db.selectFrom('pet').selectAll().orderBy('id'),
  };
  try {
    const results = {};
    for (const [name, query] of Object.entries(queries)) results[name] = await query.execute();
    return results;
  } finally {
    await db.destroy();
  }
}
