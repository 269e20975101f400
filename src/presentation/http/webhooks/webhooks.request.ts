import { ArrayNotEmpty, IsIn, IsOptional } from 'class-validator';
import { SENT_TYPES, type SentType } from '../../../domain/kernel/index.js';
import { isText, Rule } from '../pipeline/input/rules.js';

export class CreateWebhookRequest {
  @Rule('must be an http or https URL of at most 2000 characters, without a user name or password', isTarget)
  url!: string;

  /** The types to send. The default is every type but those for auditors. */
  @IsOptional()
  @ArrayNotEmpty()
  @IsIn(SENT_TYPES, { each: true })
  events?: SentType[];
}

function isTarget(value: unknown): boolean {
  if (!isText(value, 2000) || !URL.canParse(value)) return false;
  const { protocol, username, password } = new URL(value);
  return ['http:', 'https:'].includes(protocol) && !username && !password;
}
