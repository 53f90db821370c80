//! Which variable to decide next: the one that recent conflicts have involved most (Moskewicz et al. 2001).

/// Each conflict counts this much more than the one before, as in MiniSat (Eén and Sörensson 2003).
const GROWTH: f64 = 1.05;
/// Activities are scaled down from here, long before they could overflow.
const LARGEST_ACTIVITY: f64 = 1e100;
const ABSENT: u32 = u32::MAX;

/// A heap in which a variable's key can rise.
#[derive(Clone, Debug)]
pub(super) struct Order {
    activity: Vec<f64>,
    increment: f64,
    heap: Vec<u32>,
    place: Vec<u32>,
}

impl Order {
    /// The activities should be small beside one.
    pub fn new(activity: Vec<f64>) -> Self {
        let vars = activity.len();
        let mut order = Order { activity, increment: 1.0, heap: Vec::new(), place: vec![ABSENT; vars] };
        (0..vars).for_each(|var| order.insert(var));
        order
    }

    #[inline]
    pub fn insert(&mut self, var: usize) {
        if self.place[var] == ABSENT {
            self.heap.push(var as u32);
            self.sift_up(self.heap.len() - 1, var as u32);
        }
    }

    pub fn bump(&mut self, var: usize) {
        self.activity[var] += self.increment;
        if self.place[var] != ABSENT {
            self.sift_up(self.place[var] as usize, var as u32);
        }
    }

    pub fn end_conflict(&mut self) {
        self.increment *= GROWTH;
        if self.increment > LARGEST_ACTIVITY {
            self.activity.iter_mut().for_each(|activity| *activity /= self.increment);
            self.increment = 1.0;
        }
    }

    pub fn first(&self) -> Option<usize> {
        self.heap.first().map(|&var| var as usize)
    }

    pub fn remove_first(&mut self) {
        let first = self.heap.swap_remove(0);
        self.place[first as usize] = ABSENT;
        let Some(&var) = self.heap.first() else { return };
        let mut place = 0;
        while 2 * place + 1 < self.heap.len() {
            let (left, right) = (2 * place + 1, (2 * place + 2).min(self.heap.len() - 1));
            let child = left + usize::from(self.precedes(self.heap[right], self.heap[left]));
            if !self.precedes(self.heap[child], var) {
                break;
            }
            self.put(place, self.heap[child]);
            place = child;
        }
        self.put(place, var);
    }

    fn sift_up(&mut self, mut place: usize, var: u32) {
        while place > 0 && self.precedes(var, self.heap[(place - 1) / 2]) {
            self.put(place, self.heap[(place - 1) / 2]);
            place = (place - 1) / 2;
        }
        self.put(place, var);
    }

    #[inline]
    fn precedes(&self, var: u32, other: u32) -> bool {
        self.activity[var as usize] > self.activity[other as usize]
    }

    #[inline]
    fn put(&mut self, place: usize, var: u32) {
        (self.heap[place], self.place[var as usize]) = (var, place as u32);
    }
}
