@echo off
node "%~dp0args.mjs" %*
