// verilated.h includes this first, so that messages.cpp catches what the RTL prints.
#pragma once

int flitloom_print(const char* format, ...);
#define VL_PRINTF flitloom_print
#define VL_USER_FATAL
#define VL_USER_FINISH
