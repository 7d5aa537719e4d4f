using System.Globalization;
using System.Text;
using CupsBrowsed.Daemon.Configuration;
using CupsBrowsed.Printing;
using Microsoft.Extensions.Logging;

namespace CupsBrowsed.Daemon.Logging;

/// <summary>The one way out for log text. Whatever a message holds, it leaves as one bounded line.</summary>
/// <param name="stderr">Standard error.</param>
/// <param name="toJournal">Whether that is the journal, which wants a priority and adds the time by itself.</param>
/// <param name="time">The clock.</param>
internal sealed class DaemonLog(Stream stderr, bool toJournal, TimeProvider time) : ILoggerProvider, ILogger
{
    private const int MaxLineBytes = 2000;

    private readonly Lock gate = new();
    private readonly RepeatLimiter limiter = new(time);
    private DebugLogFile? file;
    private LogLevel stderrLevel = LogLevel.Information;

    /// <summary>A desktop's terminals inherit the journal's variable too.</summary>
    public static DaemonLog ToStandardError()
    {
        try
        {
            return new(
                Console.OpenStandardError(),
                Environment.GetEnvironmentVariable("JOURNAL_STREAM") is not null && Console.IsErrorRedirected,
                TimeProvider.System
            );
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // It was closed.
            return new(Stream.Null, toJournal: false, TimeProvider.System);
        }
    }

    /// <exception cref="IOException">The log file cannot be opened.</exception>
    /// <exception cref="UnauthorizedAccessException">The log file cannot be opened.</exception>
    public void Configure(Settings settings)
    {
        var opened = settings.DebugLogging.HasFlag(DebugLogging.File) ? OpenFile(settings) : null;
        lock (gate)
        {
            file?.Dispose();
            file = opened;
            stderrLevel = settings.DebugLogging.HasFlag(DebugLogging.Stderr) ? LogLevel.Debug : LogLevel.Information;
        }
    }

    public bool IsEnabled(LogLevel logLevel) => logLevel >= (file is null ? stderrLevel : LogLevel.Debug);

    public void Log<TState>(
        LogLevel logLevel,
        EventId eventId,
        TState state,
        Exception? exception,
        Func<TState, Exception?, string> formatter
    )
    {
        if (!IsEnabled(logLevel))
        {
            return;
        }

        var message = formatter(state, exception);
        var line = SafeText.Line(
            exception is null ? message : $"{message}: {(logLevel >= LogLevel.Error ? exception : exception.Message)}",
            MaxLineBytes
        );
        lock (gate)
        {
            // Whoever turns debugging on asks for every line.
            var dropped = 0;
            if (logLevel > LogLevel.Debug && !limiter.Admit(line, out dropped))
            {
                return;
            }

            if (dropped > 0)
            {
                Write(LogLevel.Information, $"Left out {dropped} repeated or excess log lines");
            }

            Write(logLevel, line);
        }
    }

    public IDisposable? BeginScope<TState>(TState state)
        where TState : notnull => null;

    public ILogger CreateLogger(string categoryName) => this;

    public void Dispose()
    {
        lock (gate)
        {
            file?.Dispose();
            file = null;
        }
    }

    /// <summary>The service account may not write to CUPS's log folder, so its unit gives it another.</summary>
    private static DebugLogFile OpenFile(Settings settings)
    {
        try
        {
            return new DebugLogFile(settings.LogDir, settings.DebugLogFileSize);
        }
        catch (Exception error)
            when (error is IOException or UnauthorizedAccessException
                && Environment.GetEnvironmentVariable("LOGS_DIRECTORY") is { Length: > 0 } own
            )
        {
            return new DebugLogFile(own, settings.DebugLogFileSize);
        }
    }

    private void Write(LogLevel level, string text)
    {
        var (priority, label) = level switch
        {
            LogLevel.Critical => (2, "error: "),
            LogLevel.Error => (3, "error: "),
            LogLevel.Warning => (4, "warning: "),
            LogLevel.Information => (6, ""),
            _ => (7, "debug: "),
        };
        try
        {
            if (level >= stderrLevel)
            {
                stderr.Write(
                    Encoding.UTF8.GetBytes(toJournal ? $"<{priority}>{text}\n" : Stamped(label + text) + "\n")
                );
            }

            file?.Append(Stamped(label + text));
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // A full disk must not stop the printing, and there is nowhere left to say so.
        }
    }

    private string Stamped(string text) =>
        string.Create(CultureInfo.InvariantCulture, $"{time.GetLocalNow():yyyy-MM-dd HH:mm:ss.fff} {text}");
}
