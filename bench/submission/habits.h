// What sets one submission apart from the next; as here, it is correct. bench/grade.mjs writes this file anew for each.
#define POLLS 0           // reads without waiting, and so keeps a core busy
#define STORES_REPEATS 0  // takes a duplicate for a new frame
#define IGNORES_REJ 0     // resends only at its time-out
#define SETS_ONCE 0       // does not answer a repeated SET
#define DISC_ADDRESS 0x01 // of the receiver's DISC
