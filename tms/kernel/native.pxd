# Growing a container may throw. Code without the GIL lets that pass up to a `guarded` call;
# code that holds Python objects uses the `try_` spellings, which raise MemoryError in place.
from libc.stdint cimport int64_t

cdef extern from "native.h" nogil:
    int guarded(int) except +
    void prefetch(void*)
    int either(bint, int, int)

    enum:
        FALSE "FALSE_"
        UNKNOWN
        TRUE "TRUE_"
        NONE
        ASSUMED
        DOUBTFUL
        AWAITED
        VACANT
        DISABLED
        ENABLED
        SAFE
        RESTS_ON_DOUBT
        UNDECIDED
        LISTED
        BOTH_LISTED
        INLINED
        PARKED
        VIOLATED
        OFF
        TAUTOLOGY
        PASSIVE
        FORGOTTEN
        NAMED
        HIDDEN
        IDLE
        STAGING
        SEARCHING
        BROKEN
        MOST_ATOMS
        MOST_WORDS
        UNSOLVED
        EXHAUSTED
        SATISFIED
        REFUTED
        SEEN
        REMOVABLE
        NEEDED
        CITED
        VOLATILE
        NO_RESTARTS
        NESTED
        ADAPTIVE
        SLICE
        HEADER
        LEMMA_HEADER
        COUNT_WORDS
        WRITTEN
        COUNTED
        COPIED
        MOST_INLINED
        MOST_GROUPS
        MOST_STAGED
        LONGEST_CLAUSE

    cppclass Vector[T]:
        int size()
        T* data()
        T* at(int)
        T& operator[](int)
        T back()
        T pop()
        void clear()
        void truncate(int)
        void trim()
        void sort()
        void push(T)
        void extend(T*, int)
        void pad(int64_t)
        void swap(Vector[T]&)
        void try_push "push"(T) except +
        void try_extend "extend"(T*, int) except +
        void try_pad "pad"(int64_t) except +

    struct Clause:
        int size
        int flags
        int group
        int order
        int* lits

    struct Count:
        int words
        int most_false
        int source
        int blamed
        int due
        bint is_pairwise
        bint is_tight
        bint is_pending
        bint has_fired

    cppclass Arena(Vector[int]):
        Clause* clause(int)
        int after(int)
        int* given(int)
        Count* count(int)
        int shared(int)
        int spare(int)
        int* pair(int, int, int)

    struct Lemma:
        int basis
        int link
        int node
        int size
        int flags
        int scan
        int* lits

    cppclass LemmaArena(Vector[int]):
        Lemma* clause(int)
        Clause* plain(int)
        int after(int)
        int open(int, int)

    struct Var:
        int number
        int reason
        int standing
        int start
        int room
        int* count
        bint is_linked

    struct Links:
        int dependents
        int parked

    struct Inlined:
        int first
        int second
        int clause

    cppclass InlinePool(Vector[Inlined]):
        int count_of(Var*, int)
        Inlined* of(Var*, int)
        void add(Var*, int, int, int, int, int)
        void remove(Var*, int, int)

    struct Usage:
        int stored
        int active

    struct Group:
        int start
        int end
        int state
        int64_t serial

    struct Watch:
        int blocker
        int clause

    cppclass WatchList:
        int size
        int pairs
        Watch* data()
        void add(int, int)
        void add_pair(int, int)
        void remove(int)
        void release()

    cppclass WatchTable(Vector[WatchList]):
        pass

    struct Edge:
        int dependent
        int clause
        int next

    cppclass EdgePool(Vector[Edge]):
        void reset()
        int link(int, int, int)
        int unlink(int)

    cppclass Heap:
        int size()
        void clear()
        void push(int64_t, int)
        int pop()

    cppclass Agenda:
        int size()
        int least_key()
        int take()
        int item(int)
        int after(int)
        void push(int, int)
        int pop()

    cppclass IntSet:
        int size()
        bint has(int)
        int any()
        void add(int)
        void discard(int)
        void clear()
        void list_into(Vector[int]&)

    cppclass Marks:
        void pad(int)
        bint has(int)
        bint add(int)
        void discard(int)
        void clear()

    cppclass Worklist:
        int size()
        int item(int)
        void pad(int)
        void add(int)
        void clear()

    cppclass IntMap:
        int get(int64_t)
        void put(int64_t, int)
        void clear()

    struct Assignment:
        int level
        int reason

    struct Root:
        int basis
        int proof

    struct Frame:
        int first
        int next
        int end
        int64_t cost

    cppclass ScoreHeap:
        int size()
        void pad(int)
        int top()
        double score(int)
        void clear()
        void insert(int)
        void increase(int, double)
        void scale(double)
        void pop()

    int bucket_of(int64_t, int)

cdef extern from "Python.h":
    long long PyLong_AsLongLongAndOverflow(object, int*) except? -1
    int check_signals "PyErr_CheckSignals"() except -1
    unsigned long current_thread "PyThread_get_thread_ident"()
