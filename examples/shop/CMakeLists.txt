cmake_minimum_required(VERSION 3.20)
project(shop C)
add_executable(shop main.c item.c)
