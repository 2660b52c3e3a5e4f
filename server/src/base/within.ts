export { isWithin } from './paths';
