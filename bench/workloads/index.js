import { courses } from './courses.js';
import { createOrder } from './createOrder.js';
import { oneOrder } from './oneOrder.js';
import { orderList } from './orderList.js';
import { postFeed } from './postFeed.js';
import { teams } from './teams.js';

/**
 * Each workload asks one question in three ways, and all must give the same JSON:
 * - `query` with `variables(random, scale)`, for the product and the two TypeORM servers;
 * - `postgraphile`, in that schema's words, with the variables translated where they differ;
 * - `ceiling`, one statement that returns `data`, and its parameters.
 *
 * `targets` are the least ratios of the product's throughput to a peer's.
 */
export const WORKLOADS = [orderList, oneOrder, courses, postFeed, teams, createOrder];
