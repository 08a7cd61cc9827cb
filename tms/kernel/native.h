// The kernel's containers and records. No algorithm lives here: those are in the .py modules.
// native.pxd declares this file to Cython, and native.pyi to mypy.
#pragma once

#include <algorithm>
#include <cassert>
#include <climits>
#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <functional>
#include <new>
#include <unordered_map>
#include <unordered_set>

#if defined(__GNUC__)
#define TMS_COLD __attribute__((noinline, cold))
#define prefetch __builtin_prefetch
#define lowest_bit __builtin_ctzll
#else
#include <intrin.h>
#define TMS_COLD __declspec(noinline)
#define prefetch(address) ((void)0)
static inline int lowest_bit(uint64_t word) { unsigned long i; return _BitScanForward64(&i, word), i; }
#endif

// Cython wraps this in try/catch, which turns std::bad_alloc below it into MemoryError.
#define guarded(call) (call)

// `condition ? one : other` without a branch, for conditions that cannot be predicted.
static inline int either(bool condition, int one, int other) { return other ^ ((one ^ other) & -int(condition)); }

template <class T> static T *reallocate(T *items, size_t count) {
  void *moved = std::realloc(static_cast<void *>(items), count * sizeof(T));
  if (!moved) throw std::bad_alloc();
  return static_cast<T *>(moved);
}

// For plain records only. Unlike std::vector it grows by realloc, so a large array never exists
// twice, and its size is an int like every index in the kernel.
template <class T> class Vector {
  T *items = nullptr;
  int count = 0, room = 0;

  TMS_COLD void enlarge(int64_t needed) {
    if (needed > INT_MAX) throw std::bad_alloc();
    int wanted = int(std::min<int64_t>(INT_MAX, std::max<int64_t>(needed, 2LL * room)));
    items = reallocate(items, wanted);
    room = wanted;
  }

 public:
  Vector() = default;
  Vector(const Vector &) = delete;
  Vector &operator=(const Vector &) = delete;
  ~Vector() { std::free(items); }

  int size() const { return count; }
  T *data() { return items; }
  T *at(int i) { assert(0 <= i && i < count); return items + i; }
  T &operator[](int i) { return *at(i); }
  T back() { return *at(count - 1); }
  T pop() { assert(count > 0); return items[--count]; }
  void clear() { count = 0; }
  void truncate(int size) { assert(0 <= size && size <= count); count = size; }
  void sort() { std::sort(items, items + count); }
  void push(T item) {
    if (count == room) enlarge(count + 1LL);
    items[count++] = item;
  }
  void extend(const T *source, int size) {
    if (size > room - count) enlarge(int64_t(count) + size);
    if (size > 0) std::memcpy(items + count, source, size * sizeof(T));
    count += size;
  }
  // Lengthens to at least `size`; the new items are all zero bytes.
  void pad(int64_t size) {
    if (size <= count) return;
    if (!items && size <= INT_MAX) {  // pages that are never written then cost no memory
      if (!(items = static_cast<T *>(std::calloc(size, sizeof(T))))) throw std::bad_alloc();
      count = room = int(size);
      return;
    }
    if (size > room) enlarge(size);
    std::memset(static_cast<void *>(items + count), 0, (size - count) * sizeof(T));
    count = int(size);
  }
  void trim() {
    if (count < room / 4) items = reallocate(items, 2 * count + 1), room = 2 * count + 1;
  }
  void swap(Vector &other) {
    std::swap(items, other.items), std::swap(count, other.count), std::swap(room, other.room);
  }
};

enum { FALSE_ = -1, UNKNOWN = 0, TRUE_ = 1 };  // a literal's value
enum { NONE = 0, ASSUMED = -1 };               // besides clause references, which are positive
enum { DOUBTFUL = -1 };                        // Var::standing
enum { AWAITED = -2 };                         // Var::reason, while clauses wait for a doubt to end
enum { VACANT = 0, DISABLED = 1, ENABLED = 2 };  // Group::state
enum { SAFE = 0, RESTS_ON_DOUBT = 1, UNDECIDED = 2 };  // what tracing a label finds
enum {  // Clause::flags; network.py says what each promises
  LISTED = 1,  // shifted left by the slot, so 1 and 2
  BOTH_LISTED = 3,
  INLINED = 4,
  PARKED = 8,
  VIOLATED = 16,
  OFF = 32,
  TAUTOLOGY = 64,
  PASSIVE = 128,    // see cardinality.py
  FORGOTTEN = 128,  // of a lemma
};
enum { NAMED = -1, HIDDEN = -2 };                // in place of an atom's number
enum { IDLE = 0, STAGING = 1, SEARCHING = 2, BROKEN = 3 };  // what an engine is doing
enum { UNSOLVED, EXHAUSTED, SATISFIED, REFUTED }; // how a search stands
enum { SLICE = 1000000 };  // work between two looks at the clock: a few milliseconds
enum { LONGEST_CLAUSE = (1 << 24) - 1, MOST_ATOMS = 1 << 27, MOST_GROUPS = 1 << 28 };
enum { MOST_WORDS = 1 << 30, MOST_STAGED = 1 << 28 };
enum { HEADER = 2, LEMMA_HEADER = 5, COUNT_WORDS = 6, MOST_INLINED = 120 };
enum { WRITTEN = 13, COUNTED = 14, COPIED = 15 };  // Clause::order; the first two are a count's

struct Clause {
  unsigned size : 24, flags : 8;
  unsigned group : 28, order : 4;  // store.py says how `order` gives back the clause as it came
  int lits[1];                     // `size` of them; the first two are the watched slots
};

struct Count {
  int words;       // from here to the next clause
  int most_false;
  int source;      // the place of the first literal that it last fired on
  int blamed;      // its last violation, as an offset from its own reference
  int due;         // the frontier at which it is on the agenda, or 0
  bool is_pairwise, is_tight, is_pending, has_fired;
};
static_assert(sizeof(Count) == COUNT_WORDS * sizeof(int));

// Clauses end to end. A reference is the offset of a header, and offset 0 is never used.
// A COPIED clause has a tail: where the search for a new watch resumes, a size, and literals.
struct Arena : Vector<int> {
  Clause *clause(int ref) { assert(ref > 0); return reinterpret_cast<Clause *>(at(ref)); }
  int after(int ref) {
    int end = ref + HEADER + int(clause(ref)->size);
    if (clause(ref)->order < COUNTED) return end;
    return end + 2 + *at(end + 1) + (clause(ref)->order == COUNTED ? count(ref)->words : 0);
  }
  int *given(int ref) { return at(ref + HEADER + int(clause(ref)->size) + 1) + 1; }
  // The parts of a count, in their order. A pair's entry is how far back its clause is.
  Count *count(int ref) { return reinterpret_cast<Count *>(given(ref) + clause(ref)->size); }
  int shared(int ref) { return ref + HEADER + 2 * int(clause(ref)->size) + 2 + COUNT_WORDS; }
  int spare(int ref) { return shared(ref) + HEADER + count(ref)->most_false; }
  int *pair(int ref, int row, int column) { return at(spare(ref) + row * int(clause(ref)->size) + column); }
};

struct Lemma {  // of the solver or the proof checker; from `size` on, it reads as a Clause
  int basis, link, node;
  unsigned size : 24, flags : 8;
  int scan;  // where the search for a new watch resumes
  int lits[1];
};

struct LemmaArena : Vector<int> {
  Lemma *clause(int ref) { assert(ref > 0); return reinterpret_cast<Lemma *>(at(ref)); }
  Clause *plain(int ref) { return reinterpret_cast<Clause *>(at(ref + LEMMA_HEADER - HEADER)); }
  int after(int ref) { return ref + LEMMA_HEADER + int(clause(ref)->size); }
  int open(int basis, int node) {
    int ref = size();
    const int header[LEMMA_HEADER] = {basis, NONE, node, 0, 2};
    extend(header, LEMMA_HEADER);
    return ref;
  }
};

struct Var {
  int number;    // propagation number; kept as a floor while the variable has no label
  int reason;    // the supporting clause, ASSUMED, or NONE
  int standing;  // DOUBTFUL, or the last switch in which the label was shown to be safe
  int start;     // of its block in the InlinePool
  unsigned char count[2], room;  // of that block: entries by sign, and places
  bool is_linked;                // unless it is, it has no watches and no Links
};

struct Links {
  int dependents;  // first support edge
  int parked;      // first clause parked on the label
};

// A clause of two or three literals as one of them sees it. For two, `second` is that one itself.
struct Inlined {
  int first, second, clause;
};

// A block for each variable: the entries of its positive literal, then those of its negative one.
struct InlinePool : Vector<Inlined> {
  int count_of(Var *var, int literal) { return var->count[literal & 1]; }
  Inlined *of(Var *var, int literal) { return data() + var->start + (var->count[0] & -(literal & 1)); }
  TMS_COLD void enlarge(Var *var, int expected) {
    int start = size(), room = std::min<int>(2 * MOST_INLINED, std::max(expected, 2 * var->room));
    pad(int64_t(start) + room);
    std::copy_n(data() + var->start, var->room, data() + start);
    var->start = start, var->room = room;
  }
  void add(Var *var, int literal, int first, int second, int clause, int expected) {
    int used = var->count[0] + var->count[1];
    if (used == var->room) enlarge(var, expected);
    assert(used < var->room);
    Inlined *block = data() + var->start;
    int place = literal & 1 ? used : var->count[0];
    block[used] = block[place];
    block[place] = Inlined{first, second, clause};
    var->count[literal & 1]++;
  }
  void remove(Var *var, int literal, int clause) {
    Inlined *entries = of(var, literal);
    int i = 0, last = --var->count[literal & 1];
    while (entries[i].clause != clause) { i++; assert(i <= last); }
    entries[i] = entries[last];
    entries[last] = *at(var->start + var->count[0] + var->count[1]);
  }
};

struct Usage {
  int stored;  // occurrences in all clauses
  int active;  // occurrences in the clauses in force
};

struct Group {
  int start, end;  // its clauses in the arena
  int state;
  int64_t serial;  // never reused, unlike the group's index
};

struct Watch {
  int blocker;  // another literal of the clause; for a pair, the other one
  int clause;
};

// The clauses that watch one literal. Among lemmas, the first `pairs` are binary.
struct WatchList {
  Watch *items;
  int size;
  unsigned short pairs, log_room;

  TMS_COLD void enlarge() {
    int wanted = items ? log_room + 1 : 2;
    items = reallocate(items, (size_t(1) << wanted) - 1);  // one short fits malloc's size classes
    log_room = wanted;
  }
  Watch *data() { return items; }
  void add(int blocker, int clause) {
    if (size == int((1u << log_room) - 1)) enlarge();
    items[size++] = Watch{blocker, clause};
  }
  void add_pair(int other, int clause) {
    add(other, clause);
    std::swap(items[pairs++], items[size - 1]);
  }
  void remove(int clause) {
    int i = size - 1;
    while (items[i].clause != clause) { i--; assert(i >= 0); }
    items[i] = items[--size];
  }
  void release() { if (items) std::free(items), *this = WatchList{}; }
};

struct WatchTable : Vector<WatchList> {
  ~WatchTable() { for (int i = 0; i < size(); i++) at(i)->release(); }
};

struct Edge {
  int dependent;  // the variable that `clause` supported when the edge was made; -1 if violated
  int clause;
  int next;
};

// Singly linked lists in one array. Index 0 ends a list.
struct EdgePool : Vector<Edge> {
  int spare = 0;
  void reset() { clear(), push(Edge{}), spare = 0; }
  int link(int next, int dependent, int clause) {
    int edge = spare;
    if (!edge) return push(Edge{dependent, clause, next}), size() - 1;
    spare = at(edge)->next;
    *at(edge) = Edge{dependent, clause, next};
    return edge;
  }
  // Frees an edge and returns the one after it.
  int unlink(int edge) {
    int next = at(edge)->next;
    at(edge)->next = spare, spare = edge;
    return next;
  }
};

// A min-heap of non-negative items under non-negative keys.
class Heap {
  Vector<uint64_t> entries;

 public:
  int size() const { return entries.size(); }
  void clear() { entries.clear(); }
  void push(int64_t key, int item) {
    entries.push(uint64_t(key) << 32 | uint32_t(item));
    std::push_heap(entries.data(), entries.data() + size(), std::greater<uint64_t>());
  }
  int pop() {
    std::pop_heap(entries.data(), entries.data() + size(), std::greater<uint64_t>());
    return int(uint32_t(entries.pop()));
  }
};

// A priority queue for small keys: a list for each key, and two levels of bits to find the least.
// Against a binary heap it takes a third off a switch on c6288.
class Agenda {
  struct Entry { int item, next; };
  Vector<Entry> entries;
  Vector<int> heads;  // an entry's index plus 1
  Vector<uint64_t> used, used_words;
  int count = 0, least = INT_MAX;

  TMS_COLD void widen(int key) { heads.pad(key + 1), used.pad(key / 64 + 1), used_words.pad(key / 4096 + 1); }
  int find(int key) {  // the least in use, given that none below `key` is
    int word = key >> 6;
    if (!used[word]) {
      int top = word >> 6;
      while (!used_words[top]) top++;
      word = top << 6 | lowest_bit(used_words[top]);
    }
    return word << 6 | lowest_bit(used[word]);
  }

 public:
  int size() const { return count; }
  int least_key() { assert(count); return least = find(least); }
  void push(int key, int item) {
    if (key >= heads.size()) widen(key);
    entries.push(Entry{item, heads[key]});
    heads[key] = entries.size();
    used[key >> 6] |= uint64_t(1) << (key & 63);
    used_words[key >> 12] |= uint64_t(1) << (key >> 6 & 63);
    least = std::min(least, key), count++;
  }
  // Takes an item with the key that `least_key` has just given.
  int pop() {
    Entry entry = entries[heads[least] - 1];
    heads[least] = entry.next;
    used[least >> 6] &= ~(uint64_t(!entry.next) << (least & 63));
    used_words[least >> 12] &= ~(uint64_t(!used[least >> 6]) << (least >> 6 & 63));
    if (!--count) entries.clear(), least = INT_MAX;
    return entry.item;
  }
  // Takes all of that key at once, as a list for `item` and `after`. Until its end, which is 0,
  // only higher keys may be pushed.
  int take() {
    int first = heads[least];
    heads[least] = 0;
    if (!(used[least >> 6] &= used[least >> 6] - 1)) used_words[least >> 12] &= used_words[least >> 12] - 1;
    return first;
  }
  int item(int place) { return entries[place - 1].item; }
  int after(int place) {
    int next = entries[place - 1].next;
    if (!--count) entries.clear(), least = INT_MAX;
    return next;
  }
};

class IntSet {
  std::unordered_set<int> items;

 public:
  int size() const { return int(items.size()); }
  bool has(int item) const { return items.count(item); }
  int any() const { assert(size()); return *items.begin(); }
  void add(int item) { items.insert(item); }
  void discard(int item) { if (size()) items.erase(item); }
  void clear() { if (size()) items.clear(); }
  void list_into(Vector<int> &out) const { for (int item : items) out.push(item); }
};

// A set of small integers that empties in constant time.
class Marks {
  Vector<unsigned> stamps;
  unsigned now = 1;

 public:
  void pad(int size) { stamps.pad(size); }
  bool has(int item) { return stamps[item] == now; }
  bool add(int item) { return stamps[item] != now && (stamps[item] = now); }  // whether it is new
  void discard(int item) { stamps[item] = 0; }
  void clear() {
    if (++now) return;
    std::fill_n(stamps.data(), stamps.size(), 0u);
    now = 1;
  }
};

// A set of small integers that lists its members in the order of their coming.
class Worklist {
  Vector<int> items;
  Vector<char> listed;

 public:
  int size() const { return items.size(); }
  int item(int i) { return items[i]; }
  void pad(int size) { listed.pad(size); }
  void add(int item) { if (!listed[item]) items.push(item), listed[item] = true; }
  void clear() { while (size()) listed[items.pop()] = false; }
};

class IntMap {
  std::unordered_map<int64_t, int> items;

 public:
  int get(int64_t key) const { auto found = items.find(key); return found == items.end() ? 0 : found->second; }
  void put(int64_t key, int item) { items[key] = item; }
  void clear() { items.clear(); }
};

// CDCL's records. A reason is a clause reference, minus a lemma reference, ASSUMED, or NONE.
enum { SEEN = 1, REMOVABLE = 2, NEEDED = 3, CITED = 4 };  // a variable during conflict analysis
enum { VOLATILE = -1 };                                   // Root::basis
enum { NO_RESTARTS = 0, NESTED = 1, ADAPTIVE = 2 };

struct Assignment {
  int level, reason;
};

struct Root {  // what a label at level 0 rests on
  int basis, proof;
};

struct Frame {  // a node on the path of the search for hitting sets
  int first, next, end;  // its children, which are options
  int64_t cost;
};

// A max-heap of variables by a score that can rise in place.
class ScoreHeap {
  Vector<int> heap, places;  // a place is the position plus 1, or 0 when outside
  Vector<double> scores;

  void put(int var, int i) { heap[i] = var, places[var] = i + 1; }
  void rise(int var, int i) {
    for (; i && scores[heap[(i - 1) / 2]] < scores[var]; i = (i - 1) / 2) put(heap[(i - 1) / 2], i);
    put(var, i);
  }

 public:
  int size() const { return heap.size(); }
  void pad(int size) { places.pad(size), scores.pad(size); }
  int top() { return heap[0]; }
  double score(int var) { return scores[var]; }
  void clear() { while (size()) places[heap.pop()] = 0; }
  void insert(int var) { if (!places[var]) heap.push(var), rise(var, size() - 1); }
  void increase(int var, double by) { scores[var] += by; if (places[var]) rise(var, places[var] - 1); }
  void scale(double by) { for (int var = 0; var < scores.size(); var++) scores[var] *= by; }
  void pop() {
    places[top()] = 0;
    int var = heap.pop(), i = 0;
    if (!size()) return;
    for (int child = 1; child < size(); i = child, child = 2 * i + 1) {
      child += child + 1 < size() && scores[heap[child + 1]] > scores[heap[child]];
      if (scores[heap[child]] <= scores[var]) break;
      put(heap[child], i);
    }
    put(var, i);
  }
};

// The identity on numbers below 2^bits, which keeps DIMACS variables in cache order, and a
// Fibonacci hash of the higher bits.
static inline int bucket_of(int64_t number, int bits) {
  uint64_t high = (uint64_t(number) >> bits) * 0x9E3779B97F4A7C15u >> (64 - bits);
  return int((uint64_t(number) + high) & ((uint64_t(1) << bits) - 1));
}
