import { Entity, ForeignKey, Index, PrimaryColumn } from 'typeorm';
import { Post } from './post.entity.js';
import { Tag } from './tag.entity.js';

/** The join table of `Post.tags`, spelled out for an index that pages from the other end too. */
@Entity('post_tags')
@Index(['tagId', 'postId'])
export class PostTag {
  @PrimaryColumn('bigint')
  @ForeignKey(() => Post, { onDelete: 'CASCADE' })
  postId!: string;

  @PrimaryColumn('bigint')
  @ForeignKey(() => Tag)
  tagId!: string;
}
