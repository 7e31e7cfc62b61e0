import { col, DataTypes, fn, Op, Sequelize, where } from 'sequelize';

/** What each use of Sequelize gives on the server at `port`. */
export async function useSequelize(port, charset) {
  const sequelize = new Sequelize(`mysql://root@127.0.0.1:${port}/test`, {
    logging: false,
    dialectOptions: { charset },
    define: { timestamps: false, freezeTableName: true },
  });
  const Owner = sequelize.define('owner', { name: DataTypes.STRING });
  const Pet = sequelize.define('pet', { name: DataTypes.STRING, age: DataTypes.INTEGER });
  Owner.hasMany(Pet, { foreignKey: 'owner_id', as: 'pets' });
  const isOld = (column) => where(fn('human_years', col(column)), { [Op.gt]: 30 });
  const owners = (include, more = {}) =>
    Owner.findAll({
      include: { model: Pet, as: 'pets', where: isOld('pets.age'), ...include },
      order: ['id', ['pets', 'id']],
      ...more,
    });
  const uses = {
    include: () => owners({}),
    outerInclude: () => owners({ required: false }),
    // The LIMIT makes Sequelize write a derived table with a correlated subquery.
    limitedInclude: () => owners({}, { limit: 1, offset: 1 }),
    attribute: () => Pet.findAll({ attributes: ['id', [fn('slug', col('name')), 'slug']], order: ['id'] }),
    count: () => Pet.count({ where: isOld('age') }),
    update: () =>
      Pet.update({ name: fn('slug', col('name')) }, { where: { [Op.and]: [isOld('age'), { owner_id: 1 }] } }),
    create: async () => (await Pet.create({ id: 9, name: fn('slug', 'New One'), age: 1 })).reload(),
    destroy: () => Pet.destroy({ where: where(fn('slug', col('name')), 'old-tom') }),
    left: () => Pet.findAll({ order: ['id'] }),
  };
  try {
    const results = {};
    for (const [name, use] of Object.entries(uses)) results[name] = await use();
    return JSON.parse(JSON.stringify(results));
  } finally {
    await sequelize.close();
  }
}
