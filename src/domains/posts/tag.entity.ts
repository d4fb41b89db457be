import { Column, Entity, ManyToMany } from 'typeorm';
import { notBlank, resource } from '../../engine/index.js';
import { KEY, StoredRow } from '../storedRow.js';
import { Post } from './post.entity.js';

@Entity('tags')
export class Tag extends StoredRow {
  @Column(KEY)
  name!: string;

  @ManyToMany(() => Post, (post) => post.tags)
  posts!: Post[];
}

export const tagResource = resource(Tag, {
  key: ['name'],
  read: 'everyone',
  write: 'admins',
  fields: { name: { rules: [notBlank] } },
});
