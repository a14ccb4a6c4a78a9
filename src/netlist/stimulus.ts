export interface Waveforms {
  readonly endTime: number;
}
