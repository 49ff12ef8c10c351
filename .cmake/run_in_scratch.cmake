# Script: runs COMMAND in the folder SCRATCH, made anew with a copy of the folder EXAMPLES.
cmake_minimum_required(VERSION 3.21)
file(REMOVE_RECURSE ${SCRATCH})
file(COPY ${EXAMPLES} DESTINATION ${SCRATCH})
execute_process(COMMAND ${COMMAND} WORKING_DIRECTORY ${SCRATCH} COMMAND_ERROR_IS_FATAL ANY)
