using CupsBrowsed.Daemon.Configuration;
using CupsBrowsed.Daemon.Control;
using CupsBrowsed.Daemon.Cups;
using CupsBrowsed.Daemon.Platform.Bus;
using CupsBrowsed.Daemon.Reconciliation.Scheduling;
using CupsBrowsed.Daemon.Sightings;
using CupsBrowsed.Ipp;
using Microsoft.Extensions.Logging.Abstractions;

namespace CupsBrowsed.Daemon.Commands;

internal static class DoctorCommand
{
    public static async Task<ExitCode> RunAsync(
        ConfigurationSource configuration,
        Output output,
        CancellationToken cancel
    )
    {
        var read = configuration.Read();
        using var cups = new LocalCups(() => read.Settings);
        var daemon = await StatusCommand.AskAsync(cancel);
        var cupsd = await CheckCupsdAsync(cups, cancel);
        var installation = new InstallationChecks(InstallationChecks.FindServerBin());
        ImmutableArray<Check> checks =
        [
            cupsd,
            cupsd.Result == CheckResult.Ok
                ? await CheckRightsAsync(cups, daemon, cancel)
                : Check.Warn("admin-rights", "cannot be checked without cupsd", "start cupsd, and run this again"),
            await CheckAvahiAsync(read.Settings, cancel),
            installation.Backend(),
            installation.Filters(),
            InstallationChecks.State(),
            CheckConfiguration(configuration.Path, read, daemon),
            CheckDaemon(daemon),
        ];
        var report = new Diagnosis(checks.All(check => check.Result != CheckResult.Failed), checks);
        output.Show(report, CommandJson.Default.Diagnosis, () => Write(report, output));
        return report.Healthy ? ExitCode.Success : ExitCode.Problem;
    }

    private static async Task<Check> CheckCupsdAsync(LocalCups cups, CancellationToken cancel)
    {
        var where = cups.Endpoint.SocketPath ?? cups.Endpoint.Authority;
        try
        {
            return Check.Ok(
                "cupsd",
                $"answers at {where}, with {(await new CupsQueues(cups).ListAsync(cancel)).Count} queue(s)"
            );
        }
        catch (Exception error) when (error is IppException or CupsRefusedException)
        {
            return Check.Fail(
                "cupsd",
                $"does not answer at {where}: {error.Message}",
                "start it with: systemctl start cups; if it listens elsewhere, set DomainSocket or CUPS_SERVER"
            );
        }
    }

    /// <summary>It is the daemon's rights that count. Without one, those of the user who might start it.</summary>
    private static async Task<Check> CheckRightsAsync(LocalCups cups, StatusReport? daemon, CancellationToken cancel)
    {
        const string Name = "admin-rights";
        if (daemon is not null)
        {
            return daemon.CupsdProblem?.Split("; ", 2) is [CupsdHealth.Denial, var remedy]
                ? Check.Fail(Name, CupsdHealth.Denial, remedy)
                : Check.Ok(Name, "cupsd has refused the daemon nothing");
        }

        try
        {
            // The one harmless request under the same policy as adding a queue. It runs no backend but ours.
            var probe = IppMessage.Request(
                IppOperation.CupsGetDevices,
                null,
                LocalCups.RequestingUser,
                IppAttribute.Named("include-schemes", "implicitclass"),
                IppAttribute.Integer("timeout", 1)
            );
            if (
                (await cups.SendAsync(probe, cancel)).Status
                is not (IppStatus.Forbidden or IppStatus.NotAuthorized or IppStatus.NotAuthenticated)
            )
            {
                return Check.Ok(Name, $"{Environment.UserName} may manage queues");
            }
        }
        catch (IppException error) when (error.Failure is not (IppFailure.Unauthorized or IppFailure.Forbidden))
        {
            return Check.Warn(Name, $"cannot be checked: {error.Message}", "see cupsd's error_log");
        }
        catch (IppException)
        {
            // A denial, like the statuses above.
        }

        return Check.Fail(Name, $"{Environment.UserName} may not manage queues", CupsdHealth.RightsRemedy);
    }

    private static async Task<Check> CheckAvahiAsync(Settings settings, CancellationToken cancel)
    {
        const string Name = "avahi";
        const string Remedy = "install avahi-daemon, and start it with: systemctl start avahi-daemon";
        if (
            !settings.BrowseRemoteProtocols.HasFlag(BrowseProtocols.DnsSd)
            || settings.DnsSdBrowser == DnsSdBrowser.BuiltIn
        )
        {
            return Check.Ok(Name, "is not needed with this configuration");
        }

        using var over = CancellationTokenSource.CreateLinkedTokenSource(cancel);
        var bus = new SystemBus(TimeProvider.System, NullLogger<SystemBus>.Instance);
        var connection = bus.RunAsync(over.Token);
        var runs = await bus.FindOwnerAsync("org.freedesktop.Avahi") is not null;
        var fault = bus.IsConnected ? "is not running" : "cannot be reached, as the system D-Bus is not running";
        await over.CancelAsync();
        await connection;
        return runs ? Check.Ok(Name, "is running")
            : settings.DnsSdBrowser == DnsSdBrowser.Avahi
                ? Check.Fail(Name, $"{fault}, and is required by {settings.Cite("DNSSDBrowser")}", Remedy)
            : Check.Warn(
                Name,
                $"{fault}; the built-in browser is used, but USB printers are announced only through Avahi",
                Remedy
            );
    }

    private static Check CheckConfiguration(string path, ReadConfiguration read, StatusReport? daemon)
    {
        const string Name = "configuration";
        if (
            daemon?.Skipped.FirstOrDefault(skip =>
                skip.Reason.StartsWith(ConfigurationSource.Unreadable, StringComparison.Ordinal)
            ) is
            { } skipped
        )
        {
            return Check.Fail(
                Name,
                skipped.Reason,
                $"make it readable, and reload, as in: chmod 644 {path}; systemctl reload cups-browsed"
            );
        }

        var mistakes = read.Warnings.Where(warning => !warning.IsNote).ToList();
        return read.File == FileState.Unreadable
                ? Check.Fail(
                    Name,
                    $"cannot read {path}: {read.FileError}",
                    $"make it readable, as in: chmod 644 {path}"
                )
            : mistakes.Count > 0
                ? Check.Fail(
                    Name,
                    $"{mistakes.Count} warning(s), the first: {mistakes[0]}",
                    "correct the lines that \"cups-browsed check-config\" lists"
                )
            : Check.Ok(
                Name,
                read.File == FileState.Missing
                    ? $"there is no {path}, so the defaults apply"
                    : $"{path} has no warnings"
            );
    }

    private static Check CheckDaemon(StatusReport? daemon)
    {
        const string Name = "daemon";
        if (daemon is null)
        {
            return Check.Warn(Name, "is not running", "start it with: systemctl start cups-browsed");
        }

        var trouble = daemon
            .Queues.Where(queue => queue.Problem is not null)
            .Select(queue => $"queue {queue.Name}: {queue.Problem}")
            .Concat(
                daemon
                    .Sources.Where(source => source.State == SourceState.Failing)
                    .Select(source => $"{source.Name}: {source.Detail}")
            )
            .Concat(
                daemon
                    .Queues.SelectMany(queue => queue.Members)
                    .Where(member => member.Problem is not null)
                    .Select(member => $"{member.Name}: {member.Problem}")
            )
            .FirstOrDefault();
        return trouble is null
            ? Check.Ok(Name, $"is running, with {daemon.Queues.Length} queue(s)")
            : Check.Warn(Name, trouble, "see: cups-browsed status");
    }

    private static void Write(Diagnosis report, Output output)
    {
        foreach (var check in report.Checks)
        {
            var tone = check.Result switch
            {
                CheckResult.Ok => Tone.Good,
                CheckResult.Warning => Tone.Doubtful,
                _ => Tone.Bad,
            };
            output.Line(
                new StyledText(Output.NameOf(check.Result).PadRight(9), tone),
                check.Name.PadRight(15) + check.Detail
            );
            if (check.Remedy is { } remedy)
            {
                output.Line($"{new string(' ', 24)}remedy: {remedy}");
            }
        }
    }
}

internal sealed record Diagnosis(bool Healthy, ImmutableArray<Check> Checks);

internal sealed record Check(string Name, CheckResult Result, string Detail, string? Remedy)
{
    public static Check Ok(string name, string detail) => new(name, CheckResult.Ok, detail, null);

    public static Check Warn(string name, string detail, string remedy) =>
        new(name, CheckResult.Warning, detail, remedy);

    public static Check Fail(string name, string detail, string remedy) =>
        new(name, CheckResult.Failed, detail, remedy);
}

internal enum CheckResult
{
    Ok,
    Warning,
    Failed,
}
