typedef _Bool bool;
