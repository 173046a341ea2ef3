// Where the tests find their files and programs.
#pragma once

#include <string>

/// Returns the path of tests/ in the checkout.
std::string tests_folder();

/// Returns the path of the folder that holds the built programs.
std::string bin_folder();
