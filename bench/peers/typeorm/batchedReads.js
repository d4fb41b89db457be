import DataLoader from 'dataloader';
import { In } from 'typeorm';

/** The textbook way: for each request, a DataLoader per relation over `Repository.find`. */
export class BatchedReads {
  #loaders = new Map();

  constructor(manager) {
    this.manager = manager;
  }

  one(entity, property, value) {
    return this.#rowLoader(entity, property).load(value);
  }

  all({ entity, parent, order, junction }, id) {
    const loader = this.#loader(`all ${entity} ${parent}`, async (ids) => {
      const rows = await this.manager
        .getRepository(entity)
        .find({ where: { [parent]: In(ids) }, order, relations: junction && { target: true } });
      const byParent = Map.groupBy(rows, (row) => row[parent]);
      const lists = ids.map((key) => byParent.get(key) ?? []);
      return junction ? lists.map((links) => links.map(({ target }) => target)) : lists;
    });
    return loader.load(id);
  }

  /** `find` has no limit per parent, so the page is cut here, and the count comes free. */
  async page(list, id, first) {
    const rows = await this.all(list, id);
    return { totalCount: rows.length, nodes: rows.slice(0, first) };
  }

  #rowLoader(entity, property) {
    return this.#loader(`one ${entity} ${property}`, async (values) => {
      const rows = await this.manager.getRepository(entity).findBy({ [property]: In(values) });
      if (property !== 'id')
        for (const row of rows) this.#rowLoader(entity, 'id').prime(row.id, row);
      const byValue = new Map(rows.map((row) => [row[property], row]));
      return values.map((value) => byValue.get(value) ?? null);
    });
  }

  #loader(name, batch) {
    if (!this.#loaders.has(name)) this.#loaders.set(name, new DataLoader(batch));
    return this.#loaders.get(name);
  }
}
