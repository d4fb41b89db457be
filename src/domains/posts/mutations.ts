import {
  ServiceError,
  type BareRow,
  type Context,
  type Input,
  type Resolvers,
  type Store,
} from '../../engine/index.js';
import { Answer } from './answer.entity.js';
import { Post } from './post.entity.js';

interface Edit {
  readonly id: string;
  readonly patch: Input;
  readonly expectedVersion?: number | null;
}

export const Mutation: Resolvers[string] = {
  addAnswer: (_root: unknown, answer: Input, { store }: Context) => store.create(Answer, answer),

  updateAnswer: (_root: unknown, { id, patch, expectedVersion }: Edit, { store }: Context) =>
    store.update(Answer, { id }, patch, { expectedVersion, path: ['patch'] }),

  deleteAnswer: (
    _root: unknown,
    { id, expectedVersion }: Omit<Edit, 'patch'>,
    { store }: Context,
  ) => store.delete(Answer, { id }, expectedVersion),

  acceptAnswer: (_root: unknown, { id }: Pick<Edit, 'id'>, { store }: Context) =>
    acceptAnswer(store, id),
};

async function acceptAnswer(store: Store, id: string): Promise<BareRow> {
  const answer = await store.find(Answer, { id });
  if (!answer) {
    const message = 'There is no such Answer.';
    throw ServiceError.of('NOT_FOUND', [{ path: ['id'], rule: 'exists', message }]);
  }
  // Whoever may edit the post may choose, and the post's lock makes two choices take turns.
  await store.update(Post, { id: store.globalId(Post, answer.post.id) }, {});

  const former = await store.repository(Answer).findOne({
    select: { id: true },
    where: { post: { id: answer.post.id }, accepted: true },
  });
  if (former && former.id !== answer.id) {
    await store.unrestricted.update(
      Answer,
      { id: store.globalId(Answer, former.id) },
      { accepted: false },
    );
  }
  return store.unrestricted.update(Answer, { id }, { accepted: true });
}
