import { Column, Entity, JoinColumn, OneToOne } from 'typeorm';
import { notBlank, resource } from '../../engine/index.js';
import { optional, OWNER, SHORT_TEXT, StoredRow } from '../storedRow.js';
import { Order } from './order.entity.js';

@Entity('addresses')
export class Address extends StoredRow {
  @OneToOne(() => Order, (order) => order.shippingAddress, OWNER)
  @JoinColumn()
  order!: Order;

  @Column(SHORT_TEXT)
  street!: string;

  @Column(SHORT_TEXT)
  city!: string;

  @Column(optional(SHORT_TEXT))
  postalCode!: string | null;

  @Column(SHORT_TEXT)
  country!: string;
}

export const addressResource = resource(Address, {
  owner: 'order',
  key: ['order'],
  list: false,
  read: 'owner',
  write: 'owner',
  fields: {
    street: { rules: [notBlank] },
    city: { rules: [notBlank] },
    country: { rules: [notBlank] },
  },
});
