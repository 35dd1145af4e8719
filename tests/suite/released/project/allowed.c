void work(void);
int main(void) {
  while (1) work();  // impcheck: allow(infinite-loop)
  return 0;  // impcheck: allow(dead-code)
}
