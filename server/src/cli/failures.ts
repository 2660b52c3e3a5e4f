// The subcommands that run tests to look into their failures. They share most of their code, and so one bundle.
export { main as explain } from './explain';
export { main as passes } from './passes';
export { main as reduce } from './reduce';
export { main as update } from './update';
