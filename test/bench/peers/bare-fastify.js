// The most that the framework can do: one route, no hooks, a constant answer. It uses the product's own copy of Fastify.
import Fastify from 'fastify';

const fastify = Fastify();
fastify.get('/api/v1/verify', () => ({ status: 'ok' }));
await fastify.listen({ port: Number(process.env.PORT), host: '127.0.0.1' });
process.send('ready');
