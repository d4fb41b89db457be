import type { Engine } from '../../engine/index.js';
import { demoCourses } from './demoCourses.js';
import { demoOrders } from './demoOrders.js';
import { demoPosts } from './demoPosts.js';
import { demoTeams } from './demoTeams.js';
import { Dice } from './dice.js';
import { demoUsers } from './people.js';

const SEED = 20_261_010;

const MUTATION = `
  mutation DemoData(
    $users: [UserInput!]!
    $currencies: [CurrencyInput!]!
    $customers: [CustomerInput!]!
    $products: [ProductInput!]!
    $orders: [OrderInput!]!
    $courses: [CourseInput!]!
    $leagues: [LeagueInput!]!
    $teams: [TeamInput!]!
    $seasons: [SeasonInput!]!
    $categories: [CategoryInput!]!
    $tags: [TagInput!]!
    $posts: [PostInput!]!
  ) {
    upsertUsers(inputs: $users) { created }
    upsertCurrencies(inputs: $currencies) { created }
    upsertCustomers(inputs: $customers) { created }
    upsertProducts(inputs: $products) { created }
    upsertOrders(inputs: $orders) { created }
    upsertCourses(inputs: $courses) { created }
    upsertLeagues(inputs: $leagues) { created }
    upsertTeams(inputs: $teams) { created }
    upsertSeasons(inputs: $seasons) { created }
    upsertCategories(inputs: $categories) { created }
    upsertTags(inputs: $tags) { created }
    upsertPosts(inputs: $posts) { created }
  }
`;

/** Writes the same invented rows every time. As one mutation, they are stored whole or not at all. */
export async function writeDemoData(engine: Engine): Promise<void> {
  const dice = new Dice(SEED);
  const { errors } = await engine.execute({
    document: engine.parse(MUTATION),
    caller: { username: 'admin', roles: ['admin'] },
    variables: {
      users: demoUsers(dice),
      ...demoOrders(dice),
      ...demoCourses(dice),
      ...demoTeams(dice),
      ...demoPosts(dice),
    },
  });
  if (errors) throw new Error(`The demo data was refused: ${JSON.stringify(errors)}`);
}
