/** Secrets that are kept encrypted, by name. */
export interface Vault {
  read(name: string): Promise<string | undefined>;
  write(name: string, secret: string): Promise<void>;
  remove(name: string): Promise<void>;
  /** Runs `work` while no other process does so under this name, for up to `ms`. */
  exclusively<T>(name: string, ms: number, work: () => Promise<T>): Promise<T>;
}
