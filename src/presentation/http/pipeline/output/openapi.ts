import { STATUS_CODES } from 'node:http';
import type { INestApplication } from '@nestjs/common';
import {
  DocumentBuilder,
  getSchemaPath,
  type OpenAPIObject,
  type OperationObject,
  type ReferenceObject,
  type SchemaObject,
  SwaggerModule,
} from '@nestjs/swagger';
import type { FastifyInstance } from 'fastify';
import type { Settings } from '../../../../config/settings.js';
import { VERSION } from '../../../../config/version.js';
import { describeVerify, VERIFY_MODELS } from '../../sessions/verify.openapi.js';
import { Problem } from './problem.response.js';

const DOCS_POLICY =
  "default-src 'self'; img-src 'self' data:; style-src 'self' 'unsafe-inline'; frame-ancestors 'none'";

type Schemas = Record<string, SchemaObject>;

/** These answers have members that depend on the user or the token. */
const OPEN_SCHEMAS = ['ExportResponse', 'IntrospectionResponse'];

export function registerOpenApi(app: INestApplication, fastify: FastifyInstance, settings: Settings): void {
  const formPaths: string[] = [];
  fastify.addHook('onRoute', (route) => {
    if (route.config?.acceptsForm) formPaths.push(route.url);
    if (!route.url.startsWith('/docs')) return;
    route.onRequest = (_request, reply, done) => {
      reply.header('content-security-policy', DOCS_POLICY);
      done();
    };
  });
  SwaggerModule.setup('docs', app, () => completeDocument(describeApi(app, settings), formPaths), {
    customSiteTitle: 'Sessionward API',
    customCss: '.topbar { display: none }',
    jsonDocumentUrl: 'openapi.json',
    raw: ['json'],
    swaggerOptions: { validatorUrl: null },
  });
}

function describeApi(app: INestApplication, settings: Settings): OpenAPIObject {
  const problem = {
    description: 'A problem document.',
    content: { 'application/problem+json': { schema: { $ref: getSchemaPath(Problem) } } },
  };
  const base = new DocumentBuilder()
    .setTitle('Sessionward')
    .setVersion(VERSION)
    .setDescription('Sessions, devices and tokens. `x-caller` on each operation says who may call it.')
    .setLicense('MIT', 'https://opensource.org/license/mit')
    .addServer(settings.givenPublicUrl ?? '/')
    .addBearerAuth({ type: 'http', description: 'An access token, a service key or a verifier key.' })
    .addSecurity('dpopToken', { type: 'http', scheme: 'DPoP', description: 'An access token that is bound to a key.' })
    .addSecurity('dpopProof', { type: 'apiKey', in: 'header', name: 'DPoP', description: 'A proof by that key.' })
    .addGlobalResponse({ status: 'default', ...problem })
    .build();
  const document = SwaggerModule.createDocument(app, base, { extraModels: [Problem, ...VERIFY_MODELS] });
  describeVerify(document, problem);
  return document;
}

/** Adds what Nest cannot tell from the types of a route, and mends how it spells null. */
function completeDocument(document: OpenAPIObject, formPaths: string[]): OpenAPIObject {
  const schemas = document.components?.schemas as Schemas;
  for (const [name, schema] of Object.entries(schemas)) {
    if (OPEN_SCHEMAS.includes(name)) schema.additionalProperties = true;
    for (const property of Object.values(schema.properties ?? {})) admitNull(property as SchemaObject);
  }

  for (const [path, operations] of Object.entries(document.paths)) {
    for (const operation of Object.values(operations) as OperationObject[]) {
      operation.security ??= [];
      const acceptsForm = formPaths.includes(path.replace(/{(\w+)}/g, ':$1'));
      completeBody(operation, schemas, acceptsForm);
      completeResponses(operation, acceptsForm);
    }
  }
  return document;
}

/** In OpenAPI 3.0, `nullable` widens only the `type` beside it. An `enum` or an `allOf` would still refuse null. */
function admitNull(schema: SchemaObject): void {
  if (!schema.nullable) return;
  if (schema.enum) schema.enum = [...(schema.enum as unknown[]), null];
  if (schema.allOf) {
    schema.anyOf = [...schema.allOf, { type: 'object', nullable: true, enum: [null] }];
    delete schema.allOf;
    delete schema.type;
    delete schema.nullable;
  }
}

function completeBody({ requestBody }: OperationObject, schemas: Schemas, acceptsForm: boolean): void {
  if (!requestBody || '$ref' in requestBody) return;
  const schema = requestBody.content['application/json']?.schema as ReferenceObject | undefined;
  // It is no JSON, and its route has described it.
  if (!schema) return;
  // A missing body is read as an empty one.
  requestBody.required = Boolean(schemas[schema.$ref.replace(/.*\//, '')]?.required?.length);
  if (acceptsForm) requestBody.content['application/x-www-form-urlencoded'] = { schema };
}

function completeResponses({ responses, parameters = [] }: OperationObject, acceptsForm: boolean): void {
  const offersCsv = parameters.some(
    (parameter) => 'name' in parameter && (parameter.schema as SchemaObject | undefined)?.enum?.includes('csv'),
  );
  for (const [status, response] of Object.entries(responses)) {
    if (!response || '$ref' in response) continue;
    response.description ||= STATUS_CODES[status] ?? '';
    if (status === '302' || status === '303')
      response.headers = { Location: { required: true, schema: { type: 'string' } } };
    if (status === 'default' && acceptsForm)
      response.content = { ...response.content, 'application/json': { schema: { $ref: getSchemaPath(Problem) } } };
    if (status === '200' && offersCsv)
      response.content = { ...response.content, 'text/csv': { schema: { type: 'string' } } };
  }
}
