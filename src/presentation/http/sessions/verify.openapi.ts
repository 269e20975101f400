import { getSchemaPath, type OpenAPIObject, type OperationObject, type SchemaObject } from '@nestjs/swagger';
import { VerifyQuery } from './tokens.request.js';
import { VerifyResponse } from './tokens.response.js';
import { VERIFY_PATH } from './verify.route.js';

export const VERIFY_MODELS = [VerifyQuery, VerifyResponse];

const TEXT = { schema: { type: 'string' } };
const ALWAYS = { required: true, ...TEXT };
const HEADERS = { 'X-User-Id': ALWAYS, 'X-Session-Id': ALWAYS, 'X-User-Role': ALWAYS, 'X-User-Email': TEXT };

/** Nest knows nothing of the route. It takes any method, and one description stands for all. */
export function describeVerify(document: OpenAPIObject, problem: OperationObject['responses'][string]): void {
  const schemas = document.components?.schemas as Record<string, SchemaObject | undefined>;
  const conditions = Object.entries(schemas[VerifyQuery.name]?.properties ?? {}) as [string, SchemaObject][];
  Reflect.deleteProperty(schemas, VerifyQuery.name);

  const get: OperationObject & { 'x-caller': string } = {
    operationId: 'VerifyController_verify_get',
    tags: ['Verify'],
    summary:
      'Check a token or the session cookie, by any method. The answer is also in `X-User-Id`, `X-Session-Id` and `X-User-Role`.',
    description:
      "A cookie's user gets `X-User-Email` too, if it is verified. A proxy that appends the visitor's path asks `/api/v1/verify/ext-authz?`, whose query ends at its first `/`.",
    'x-caller': 'user',
    security: [{ bearer: [] }, { dpopToken: [], dpopProof: [] }],
    parameters: conditions.map(([name, { description, ...schema }]) => ({
      name,
      in: 'query',
      required: false,
      description,
      schema,
    })),
    responses: {
      200: {
        description: '',
        headers: HEADERS,
        content: { 'application/json': { schema: { $ref: getSchemaPath(VerifyResponse) } } },
      },
      302: { description: 'To the sign-in page, for a page load with `sign_in=redirect`.' },
      default: problem,
    },
  };
  document.paths[VERIFY_PATH] = { get };
}
