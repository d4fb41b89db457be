/** The naive way: each resolver asks the database for what its own row needs. */
export class PerRowReads {
  constructor(manager) {
    this.manager = manager;
  }

  one(entity, property, value) {
    return this.manager.getRepository(entity).findOneBy({ [property]: value });
  }

  async all({ entity, parent, order, junction }, id, take) {
    const rows = await this.manager
      .getRepository(entity)
      .find({ where: { [parent]: id }, order, take, relations: junction && { target: true } });
    return junction ? rows.map(({ target }) => target) : rows;
  }

  async page(list, id, first) {
    // With a join, `take` would cost a second statement.
    if (list.junction) {
      const rows = await this.all(list, id);
      return { totalCount: rows.length, nodes: rows.slice(0, first) };
    }
    return {
      totalCount: () => this.manager.getRepository(list.entity).countBy({ [list.parent]: id }),
      nodes: () => this.all(list, id, first),
    };
  }
}
