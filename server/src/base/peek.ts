export { peekFile } from './files';
