export { statOf } from './files';
