using System.CommandLine;
using CupsBrowsed.Daemon.Configuration;
using CupsBrowsed.Daemon.Platform.Storage;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Daemon.Commands;

/// <summary>The commands, their arguments and their help.</summary>
internal static class CommandLine
{
    public static async Task<int> RunAsync(string[] arguments)
    {
        if (arguments is ["help"])
        {
            await Console.Out.WriteAsync(DaemonArguments.Usage);
            return (int)ExitCode.Success;
        }

        var root = new RootCommand("Finds printers, and keeps local CUPS queues for them.")
        {
            Status(),
            Explain(),
            Discover(),
            Doctor(),
            CheckConfig(),
            Trust(),
            Export(),
            Hide("hide", "Give a printer no queue, from now on", hide: true),
            Hide("unhide", "Give a hidden printer its queue again", hide: false),
        };
        var parsed = root.Parse(
            arguments is ["help", var command] ? [command, "--help"] : arguments,
            new ParserConfiguration { ResponseFileTokenReplacer = null }
        );
        var code = await parsed.InvokeAsync();

        // An unknown word is an unknown argument to the original, which exits with 1.
        return parsed.Errors.Count > 0 && parsed.CommandResult.Command != root ? (int)ExitCode.Usage : code;
    }

    private static Command Status()
    {
        var watch = new Option<bool>("--watch") { Description = "Keep running, and show each change" };
        var check = new Option<bool>("--check")
        {
            Description = "Print one line, and exit as a monitoring plug-in does: 0 OK, 1 warning, 2 critical",
        };
        var command = new Command(
            "status",
            "Show the queues, their members, the sources, the skipped printers, and all problems"
        )
        {
            watch,
            check,
        };
        command.Validators.Add(given =>
        {
            if (given.GetValue(watch) && given.GetValue(check))
            {
                given.AddError("--watch and --check exclude each other.");
            }
        });
        return Build(command, (given, output, cancel) =>
            given.GetValue(check)
                ? StatusCommand.CheckAsync(output, cancel)
                : StatusCommand.RunAsync(given.GetValue(watch), output, cancel)
        );
    }

    private static Command Explain()
    {
        var queue = new Argument<string>("QUEUE|JOB-ID")
        {
            Description = "One of our queues, or a job such as 42 or office-42",
        };
        var options = new Option<string[]>("-o")
        {
            Description = "For a queue: a job option, as for lp; may be repeated",
            HelpName = "option=value",
        };
        return Build(
            new Command(
                "explain",
                "Show which members of a queue could take a job and why the others could not, or tell one job's story"
            )
            {
                queue,
                options,
            },
            (given, output, cancel) =>
                ExplainCommand.RunAsync(
                    given.GetRequiredValue(queue),
                    string.Join(' ', given.GetValue(options) ?? []),
                    output,
                    cancel
                )
        );
    }

    private static Command Discover()
    {
        var seconds = new Option<ushort>("--timeout")
        {
            Description = "How long to listen",
            HelpName = "seconds",
            DefaultValueFactory = _ => 5,
        };
        var command = new Command("discover", "List the queues that the daemon would make. Changes nothing")
        {
            seconds,
        };
        var configuration = AddConfigurationOptions(command);
        return Build(command, (given, output, cancel) =>
            DiscoverCommand.RunAsync(
                configuration(given),
                TimeSpan.FromSeconds(given.GetValue(seconds)),
                output,
                cancel
            )
        );
    }

    private static Command Doctor()
    {
        var command = new Command(
            "doctor",
            "Check cupsd, admin rights, Avahi, the backend, the filters, the configuration, the queues and their jobs"
        );
        var configuration = AddConfigurationOptions(command);
        return Build(command, (given, output, cancel) => DoctorCommand.RunAsync(configuration(given), output, cancel));
    }

    private static Command CheckConfig()
    {
        var file = new Argument<string?>("FILE") { Description = "The file to check", Arity = ArgumentArity.ZeroOrOne };
        var command = new Command("check-config", "Show all warnings and the effective settings, with secrets hidden")
        {
            file,
        };
        var configuration = AddConfigurationOptions(command);
        return Build(command, (given, output, cancel) =>
            CheckConfigCommand.RunAsync(
                given.GetValue(file) is { } path ? configuration(given) with { Path = path } : configuration(given),
                output,
                cancel
            )
        );
    }

    private static Command Trust()
    {
        var queue = new Argument<string>("QUEUE") { Description = "The queue whose jobs are waiting" };
        return Build(
            new Command("trust", "Accept the TLS certificates that a queue's printers show now (administrators only)")
            {
                queue,
            },
            (given, output, cancel) => TrustCommand.RunAsync(given.GetRequiredValue(queue), output, cancel)
        );
    }

    private static Command Export()
    {
        var command = new Command("export-settings") { Hidden = true };
        command.SetAction(_ => ExportCommand.Run(new StateFolder(StateDirectory.Default), Console.Out));
        return command;
    }

    private static Command Hide(string verb, string description, bool hide)
    {
        var name = new Argument<string>("NAME") { Description = "A queue, or a printer as status names it" };
        return Build(new Command(verb, $"{description} (administrators only)") { name }, (given, output, cancel) =>
            HideCommand.RunAsync(given.GetRequiredValue(name), hide, output, cancel)
        );
    }

    private static Func<ParseResult, ConfigurationSource> AddConfigurationOptions(Command command)
    {
        var file = new Option<string>("-c")
        {
            Description = "The configuration file",
            HelpName = "FILE",
            DefaultValueFactory = _ => ConfigurationReader.DefaultPath,
        };
        var lines = new Option<string[]>("-o")
        {
            Description = "Set a directive, overriding the file; may be repeated",
            HelpName = "Name=Value",
        };
        command.Add(file);
        command.Add(lines);
        return given => new ConfigurationSource(
            given.GetRequiredValue(file),
            [.. given.GetValue(lines) ?? []],
            DebugLogging.None
        );
    }

    private static Command Build(Command command, Func<ParseResult, Output, CancellationToken, Task<ExitCode>> run)
    {
        var json = new Option<bool>("--json") { Description = "Print JSON" };
        command.Add(json);
        command.SetAction(
            async (given, cancel) =>
            {
                var output = Output.ToConsole(given.GetValue(json));
                try
                {
                    return (int)await run(given, output, cancel);
                }
                catch (IOException error)
                {
                    output.Warn(error.Message);
                    return (int)ExitCode.Unavailable;
                }
                catch (OperationCanceledException) when (cancel.IsCancellationRequested)
                {
                    return (int)ExitCode.Interrupted;
                }
            }
        );
        return command;
    }
}

internal enum ExitCode
{
    Success = 0,

    /// <summary>The command ran, and its answer is no.</summary>
    Problem = 1,
    Usage = 2,

    /// <summary>The daemon does not run, or a file cannot be read or written.</summary>
    Unavailable = 3,
    NoSuchQueue = 4,
    NotPermitted = 5,
    Interrupted = 130,
}
