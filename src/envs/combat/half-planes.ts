/** The linear programs of ORCA (van den Berg, Guy, Lin and Manocha, 2011, sections 5.2 and 5.3). */

/** Absorbs rounding, so that parallel edges count as parallel and edges that just meet as meeting. */
const TOLERANCE = 1e-9;

/** Constraints `normal · v ≥ offset` with unit normals. */
class HalfPlanes {
  readonly normalX: Float64Array;
  readonly normalY: Float64Array;
  readonly offset: Float64Array;
  count = 0;

  constructor(capacity: number) {
    this.normalX = new Float64Array(capacity);
    this.normalY = new Float64Array(capacity);
    this.offset = new Float64Array(capacity);
  }

  add(normalX: number, normalY: number, offset: number): void {
    const index = this.count++;
    this.normalX[index] = normalX;
    this.normalY[index] = normalY;
    this.offset[index] = offset;
  }
}

/**
 * Finds the velocity closest to a wish within a speed limit and some half-planes. Inputs and results are
 * fields, because V8 allocates for each fraction that is passed to a function it has not inlined.
 */
export class VelocitySolver {
  readonly planes: HalfPlanes;
  wishX = 0;
  wishY = 0;
  speed = 0;
  x = 0;
  y = 0;

  private readonly balance: HalfPlanes;
  /** A best velocity goes furthest along `direction`, and among those lies closest to the wish. */
  private directionX = 0;
  private directionY = 0;

  constructor(capacity: number) {
    this.planes = new HalfPlanes(capacity);
    this.balance = new HalfPlanes(capacity);
  }

  /**
   * Sets `x` and `y`. If no velocity satisfies everything, the first `hardCount` planes, which must allow
   * standing still, are kept, and the largest violation of the others is made as small as it can be.
   */
  solve(hardCount: number): void {
    const squaredWish = this.wishX * this.wishX + this.wishY * this.wishY;
    const scale = squaredWish > this.speed * this.speed ? this.speed / Math.sqrt(squaredWish) : 1;
    this.x = this.wishX * scale;
    this.y = this.wishY * scale;
    this.directionX = this.directionY = 0;
    const satisfied = this.satisfy(this.planes);
    if (satisfied < this.planes.count) this.minimiseViolation(hardCount, satisfied);
  }

  private violation(planes: HalfPlanes, index: number): number {
    return planes.offset[index] - planes.normalX[index] * this.x - planes.normalY[index] * this.y;
  }

  /**
   * Starting from the best velocity under the speed limit alone, takes in the planes one by one, and returns
   * how many it could. When a plane excludes the best velocity so far, the new best lies on its edge.
   */
  private satisfy(planes: HalfPlanes): number {
    for (let index = 0; index < planes.count; index++) {
      if (this.violation(planes, index) > 0 && !this.moveToEdge(planes, index)) return index;
    }
    return planes.count;
  }

  /** Moves to the best point on the edge of plane `index` that the earlier ones allow, if there is one. */
  private moveToEdge(planes: HalfPlanes, index: number): boolean {
    // The edge is offset · normal + t · along.
    const normalX = planes.normalX[index];
    const normalY = planes.normalY[index];
    const offset = planes.offset[index];
    const alongX = -normalY;
    const alongY = normalX;
    const squaredHalfChord = this.speed * this.speed - offset * offset;
    if (squaredHalfChord < 0) return false;
    let high = Math.sqrt(squaredHalfChord);
    let low = -high;
    for (let other = 0; other < index; other++) {
      const otherX = planes.normalX[other];
      const otherY = planes.normalY[other];
      const slope = otherX * alongX + otherY * alongY;
      const shortfall = planes.offset[other] - offset * (otherX * normalX + otherY * normalY);
      if (slope > TOLERANCE) low = Math.max(low, shortfall / slope);
      else if (slope < -TOLERANCE) high = Math.min(high, shortfall / slope);
      else if (shortfall > TOLERANCE) return false;
      if (low > high + TOLERANCE) return false;
    }
    const gain = this.directionX * alongX + this.directionY * alongY;
    let t = Math.min(high, Math.max(low, this.wishX * alongX + this.wishY * alongY));
    if (gain > TOLERANCE) t = high;
    else if (gain < -TOLERANCE) t = low;
    this.x = offset * normalX + t * alongX;
    this.y = offset * normalY + t * alongY;
    return true;
  }

  /** The same scheme one dimension up: a plane that is violated most is still so at the new optimum. */
  private minimiseViolation(hardCount: number, satisfied: number): void {
    const { planes } = this;
    let largest = 0;
    for (let index = satisfied; index < planes.count; index++) {
      if (this.violation(planes, index) <= largest) continue;
      this.balanceAgainst(index, hardCount);
      const { x, y } = this;
      this.directionX = planes.normalX[index];
      this.directionY = planes.normalY[index];
      this.x = this.speed * this.directionX;
      this.y = this.speed * this.directionY;
      // The last velocity satisfies these planes, so only rounding can make this fail.
      if (this.satisfy(this.balance) < this.balance.count) {
        this.x = x;
        this.y = y;
      }
      largest = this.violation(planes, index);
    }
  }

  /** Fills `balance` with the hard planes, and with "no earlier plane is violated more than plane `index`". */
  private balanceAgainst(index: number, hardCount: number): void {
    const { balance } = this;
    const { normalX, normalY, offset } = this.planes;
    balance.count = 0;
    for (let hard = 0; hard < hardCount; hard++) balance.add(normalX[hard], normalY[hard], offset[hard]);
    for (let other = hardCount; other < index; other++) {
      const dx = normalX[other] - normalX[index];
      const dy = normalY[other] - normalY[index];
      const length = Math.sqrt(dx * dx + dy * dy);
      if (length > TOLERANCE) balance.add(dx / length, dy / length, (offset[other] - offset[index]) / length);
    }
  }
}
