/* What the form of a node shows about the sign of its value. */
#ifndef DCS_SIGN_H
#define DCS_SIGN_H

#include "network.h"

/* In exact arithmetic x is above 0 with probability 1, so a 0 can only be an underflow. */
bool surely_positive(const network *net, const operand *x);

#endif
