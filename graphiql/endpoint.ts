/** Beside the page, wherever a proxy has mounted the two. */
export const endpoint = new URL('graphql', location.href).href;
