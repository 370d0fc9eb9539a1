#include <iostream>

#include "fastswarm/info.hpp"
#include "handover.hpp"
#include "harness.hpp"

int main(int argc, char** argv) {
  const fastswarm::Info info = fastswarm::info();
  if (argc > 1 && argv[1] == std::string("--instruction-sets")) {
    for (const std::string& name : info.instruction_sets) std::cout << name << '\n';
    return 0;
  }
  if (argc > 2 && argv[1] == std::string("--take-over")) return take_over(argv[2]) ? 0 : 1;
  if (argc > 2 && argv[1] == std::string("--hand-over")) {
    hand_over(argv[2]);
    return 0;
  }
  std::cout << info.instruction_set << (info.openmp ? ", with" : ", without") << " OpenMP\n";
  std::size_t failed = 0;
  for (const Test& test : all_tests()) {
    try {
      test.body();
    } catch (const std::exception& error) {
      std::cout << "FAILED " << test.name << ": " << error.what() << '\n';
      ++failed;
    }
  }
  std::cout << all_tests().size() - failed << " passed, " << failed << " failed\n";
  return failed == 0 ? 0 : 1;
}
