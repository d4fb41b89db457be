import type { Domain } from '../../engine/index.js';
import { readSdl } from '../readSdl.js';
import { addressResource } from './address.entity.js';
import { currencyResource } from './currency.entity.js';
import { customerResource } from './customer.entity.js';
import { orderResource } from './order.entity.js';
import { orderLineResource } from './orderLine.entity.js';
import { productResource } from './product.entity.js';

export const orders: Domain = {
  typeDefs: readSdl('orders'),
  resources: [
    currencyResource,
    customerResource,
    productResource,
    orderResource,
    addressResource,
    orderLineResource,
  ],
};
