export abstract class Timeouts {
  /**
   * Stores the timeouts that are due, each once however many instances try, and resolves to their number. It runs in
   * short transactions, so that requests get by.
   */
  abstract sweep(signal?: AbortSignal): Promise<number>;
}
