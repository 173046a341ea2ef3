// Catch2 2 needs its main compiled once. Version 3 has a library for that.
#define CATCH_CONFIG_MAIN
#include <catch2/catch.hpp>
