import { InputError } from '../../config/input-error.ts';
import type { Coded, ErrorValues } from './codes.ts';

const STATUSES: Partial<Record<keyof ErrorValues, 401 | 403 | 409>> = {
  'token-needed': 401,
  'token-wrong': 401,
  'read-only': 403,
  'not-waiting': 409,
};

/** A refusal that has a code of its own. Any other error gets the code of its HTTP status. */
export class ApiError extends InputError {
  constructor(
    readonly coded: Coded<ErrorValues>,
    readonly status: 400 | 401 | 403 | 404 | 409 = STATUSES[coded.code] ?? 400,
  ) {
    super(coded.values.text);
  }
}
