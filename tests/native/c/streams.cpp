/* Node's executable has its own std::cerr. */
#include <iostream>
#include <stdexcept>

extern "C" char logs_init(void *, void *, char *) { return 0; }

extern "C" long long logs(void *, void *, char *, char *) {
  try {
    throw std::runtime_error("caught");
  } catch (const std::exception &error) {
    return (std::cerr << error.what() << 1.5 << std::endl).good();
  }
}
