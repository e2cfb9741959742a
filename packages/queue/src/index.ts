export { VecDeque, type VecDequeOptions } from "./vec-deque.js";
