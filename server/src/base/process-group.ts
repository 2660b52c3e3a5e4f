export { endGroup, killEveryGroup, killGroup as killGroupAndStrays, LEADS_GROUP, tetherGroup } from './processes';
