import { Command, CommandHandler, type ICommandHandler } from '@nestjs/cqrs';
import { type Origin, UnitOfWork } from '../../kernel/index.js';

/** The operator's word that no instance of the first release is left. Resolves to false if it was given before. */
export class FinishUpgrade extends Command<boolean> {
  constructor(readonly origin: Origin) {
    super();
  }
}

@CommandHandler(FinishUpgrade)
export class FinishUpgradeHandler implements ICommandHandler<FinishUpgrade> {
  constructor(private readonly unitOfWork: UnitOfWork) {}

  execute({ origin }: FinishUpgrade): Promise<boolean> {
    return this.unitOfWork.run(origin, async (tx) => {
      const isNews = await tx.refreshTokens.allowChains();
      if (isNews) tx.record({ type: 'upgrade.finished', userId: null, data: {} });
      return isNews;
    });
  }
}
