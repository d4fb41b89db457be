import { Column, Entity, OneToMany } from 'typeorm';
import { notBlank, resource } from '../../engine/index.js';
import { KEY, SHORT_TEXT, StoredRow } from '../storedRow.js';
import { Post } from './post.entity.js';

@Entity('categories')
export class Category extends StoredRow {
  @Column(KEY)
  slug!: string;

  @Column(SHORT_TEXT)
  name!: string;

  @OneToMany(() => Post, (post) => post.category)
  posts!: Post[];
}

export const categoryResource = resource(Category, {
  key: ['slug'],
  read: 'everyone',
  write: 'admins',
  fields: { slug: { rules: [notBlank] }, name: { rules: [notBlank] } },
});
