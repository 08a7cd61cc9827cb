// Ways to find a new watch among a constraint's unwatched literals (Gent 2013).
//
// `find` returns the index of an acceptable element, or -1. Its caller swaps the old watch into that
// place, so what is unacceptable at an index stays so down a branch.
#pragma once

struct Cursor {
  int last[2] = {-1, -1};  // where a scan ended; only TwoPointers uses the second
  int step = 1;
};

struct FromStart {
  static constexpr bool restored = false;
  template <class Test> static int find(Cursor &, int, int size, Test acceptable) {
    for (int i = 0; i < size; i++)
      if (acceptable(i)) return i;
    return -1;
  }
};

// Never looks back, so the search must restore the cursor when it backtracks.
struct Restored {
  static constexpr bool restored = true;
  template <class Test> static int find(Cursor &cursor, int, int size, Test acceptable) {
    for (int i = cursor.last[0] + 1; i < size; i++)
      if (acceptable(i)) return cursor.last[0] = i;
    return -1;
  }
};

struct TwoPointers {
  static constexpr bool restored = false;
  template <class Test> static int find(Cursor &cursor, int slot, int size, Test acceptable) {
    int &last = cursor.last[slot & 1];
    for (int i = last + 1; i < size; i++)
      if (acceptable(i)) return last = i;
    for (int i = 0; i <= last; i++)
      if (acceptable(i)) return last = i;
    return -1;
  }
};

struct Circular {
  static constexpr bool restored = false;
  template <class Test> static int find(Cursor &cursor, int, int size, Test acceptable) {
    return TwoPointers::find(cursor, 0, size, acceptable);
  }
};

// The direction persists between calls, which is what makes this optimal too.
struct MiddleOut {
  static constexpr bool restored = false;
  template <class Test> static int find(Cursor &cursor, int, int size, Test acceptable) {
    int &last = cursor.last[0], &step = cursor.step;
    for (int i = last + step; 0 <= i && i < size; i += step)
      if (acceptable(i)) return last = i;
    if (last < 0) return -1;
    step = -step;
    for (int i = last; 0 <= i && i < size; i += step)
      if (acceptable(i)) return last = i;
    return -1;
  }
};
