// The release that these headers belong to.
#pragma once

#define LINXSIM_VERSION_MAJOR 1
#define LINXSIM_VERSION_MINOR 0
#define LINXSIM_VERSION_PATCH 0
