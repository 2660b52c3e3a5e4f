// The program that a test worker starts as: a bundle cannot bring in its own bytecode.
import { bundled } from '../base/bundle';
import { loadBundle } from '../base/load-bundle';

loadBundle(bundled('test.worker.js'));
