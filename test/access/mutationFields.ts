import { id } from './world.js';

export const update = (type, number, patch) =>
  `update${type}(id: "${id(type, number)}", patch: { ${patch} })`;
export const remove = (type, number) => `delete${type}(id: "${id(type, number)}")`;
export const child = (type, number, patch) =>
  `{ update: { id: "${id(type, number)}", patch: { ${patch} } } }`;
export const order = (more) =>
  `createOrder(input: { customer: { code: "ann-co" }, currency: { code: "EUR" }, ${more} })`;
export const line = (more) => `lines: { product: { sku: "ink" }, quantity: 1, ${more} }`;
export const post = (more) =>
  `createPost(input: { title: "t", body: "b", category: { slug: "news" }, ${more} })`;
export const season = `publishSeason(input: {
  league: { code: "cup" }, code: "s2", name: "S", startsOn: "2025-01-01", timeZone: "UTC"
  teams: [{ code: "red" }, { code: "blue" }], gameDays: { day: MONDAY, times: "12:00" } })`;
