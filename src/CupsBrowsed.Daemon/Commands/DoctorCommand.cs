using CupsBrowsed.Daemon.Configuration;
using CupsBrowsed.Daemon.Control;
using CupsBrowsed.Daemon.Cups;
using CupsBrowsed.Daemon.Platform.Bus;
using CupsBrowsed.Daemon.Reconciliation.Scheduling;
using CupsBrowsed.Daemon.Reconciliation.Sharing;
using CupsBrowsed.Daemon.Sightings;
using CupsBrowsed.Ipp;
using CupsBrowsed.Printing;
using Microsoft.Extensions.Logging.Abstractions;

namespace CupsBrowsed.Daemon.Commands;

internal static class DoctorCommand
{
    private const int MaxQueueChecks = 20;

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
        var hasCupsd = cupsd.Result == CheckResult.Ok;
        var ofSpool = hasCupsd ? await SpoolProblems.ReadAsync(cups, cancel) : [];
        var problems = daemon is null ? [Problems.DaemonAbsent, .. ofSpool] : Problems.AddTo(daemon, ofSpool).Problems;
        ImmutableArray<Check> checks =
        [
            cupsd,
            hasCupsd ? CheckRights(daemon, cups.Endpoint) : WithoutCupsd("admin-rights"),
            await CheckAvahiAsync(read, daemon, cancel),
            installation.Backend(),
            installation.Filters(),
            InstallationChecks.State(),
            CheckConfiguration(configuration.Path, read, daemon),
            CheckDaemon(daemon, problems),
            .. hasCupsd ? CheckQueues(problems) : [WithoutCupsd("queues")],
            hasCupsd ? await CheckPhonesAsync(cups, cancel) : WithoutCupsd("phones"),
        ];
        var report = new Diagnosis(checks.All(check => check.Result != CheckResult.Failed), checks, problems);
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

    private static Check WithoutCupsd(string name) =>
        Check.Warn(name, "cannot be checked without cupsd", "start cupsd, and run this again");

    /// <summary>It is the service's rights that count, and never those of whoever asks.</summary>
    private static Check CheckRights(StatusReport? daemon, IppEndpoint cupsd)
    {
        const string Name = "admin-rights";
        if (daemon is not null)
        {
            return daemon.CupsdProblem?.Split("; ", 2) is [CupsdHealth.Denial, var remedy]
                ? Check.Fail(Name, CupsdHealth.Denial, remedy)
                : Check.Ok(Name, "cupsd has refused the daemon nothing");
        }

        if (!ServiceAccount.Exists || ServiceAccount.AdminGroups() is not { } groups)
        {
            return Check.Ok(Name, "will show once the daemon runs");
        }

        return groups.FirstOrDefault(ServiceAccount.IsMemberOf) is { } joined
            ? Check.Ok(Name, $"the account {ServiceAccount.Name} is in the group {joined}")
            : Check.Fail(
                Name,
                $"the account {ServiceAccount.Name} is in none of CUPS's admin groups",
                ServiceAccount.RemedyFor(ServiceAccount.Name, cupsd)
            );
    }

    /// <summary>One check for each queue or job that is stuck, since each has its own remedy.</summary>
    private static IEnumerable<Check> CheckQueues(ImmutableArray<Problem> problems)
    {
        const string Name = "queues";
        return problems
            .Where(problem =>
                Problems.IsOfSpool(problem) || problem is { Kind: ProblemKind.Cupsd, Severity: Severity.Warning }
            )
            .Take(MaxQueueChecks)
            .Select(problem => new Check(
                Name,
                Problems.IsOfSpool(problem) ? CheckResult.Failed : CheckResult.Warning,
                $"{problem}",
                problem.Remedy
            ))
            .DefaultIfEmpty(Check.Ok(Name, "none is paused or rejecting, and no job is held or stuck"));
    }

    private static async Task<Check> CheckPhonesAsync(LocalCups cups, CancellationToken cancel)
    {
        const string Name = "phones";
        try
        {
            var media = await SharedMedia.ReadAsync(cups, cancel);
            if (media.Missing.IsEmpty)
            {
                return Check.Ok(Name, "no shared queue has paper loaded that they are not offered");
            }

            var missing = string.Join(", ", media.Missing.Select(paper => $"{paper.Size} on {paper.Queue}"));
            var remedy = $"as root: cupsctl ReadyPaperSizes={string.Join(',', media.Needed)}";
            var when = media.HasCluster ? "unless OfferLoadedMedia mends it once no job prints, " : "";
            return Check.Warn(Name, SafeText.Line($"loaded, but not offered: {missing}"), when + remedy);
        }
        catch (IppException error)
        {
            return Check.Warn(Name, $"cannot be checked: {error.Message}", "see cupsd's error_log");
        }
    }

    private static async Task<Check> CheckAvahiAsync(
        ReadConfiguration read,
        StatusReport? daemon,
        CancellationToken cancel
    )
    {
        const string Name = "avahi";
        const string Remedy = "install avahi-daemon, and start it with: systemctl start avahi-daemon";
        var settings = read.Settings;
        if (
            read.File == FileState.Unreadable
            && daemon?.Sources.FirstOrDefault(source => source.Kind == SourceKind.Avahi) is { } known
        )
        {
            // Only the daemon knows whether the configuration needs it.
            return known.State == SourceState.Failing
                ? Check.Fail(Name, known.Detail, Remedy)
                : Check.Ok(Name, known.Detail);
        }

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
        if (daemon?.UnreadableFile is { } closed)
        {
            var detail =
                $"{ConfigurationSource.Unreadable} {closed}, so no printer is admitted: {daemon.UnreadableCause}";
            return Check.Fail(Name, detail, Problems.UnreadableFileRemedy(closed, daemon.UnreadableCause));
        }

        var isPrivate = read.FileError == "permission denied" && !Environment.IsPrivilegedProcess;
        if (read.File == FileState.Unreadable && !isPrivate)
        {
            return Check.Fail(Name, $"cannot read {path}: {read.FileError}", "put a plain text file in its place");
        }

        if (read.Warnings.Where(warning => !warning.IsNote).ToList() is [var first, ..] mistakes)
        {
            var detail = $"{mistakes.Count} warning(s), the first: {first}";
            return Check.Fail(Name, detail, "correct the lines that \"cups-browsed check-config\" lists");
        }

        if (daemon?.Ineffective is [var idle, ..] ineffective)
        {
            var detail = $"{ineffective.Length} line(s) without effect, the first: {idle}";
            return Check.Warn(Name, detail, "correct the lines that \"cups-browsed status\" lists");
        }

        return Check.Ok(
            Name,
            read.File switch
            {
                FileState.Unreadable => $"{path} is private, as it may hold a password; root can check its lines",
                FileState.Missing => $"there is no {path}, so the defaults apply",
                _ => $"{path} has no warnings",
            }
        );
    }

    private static Check CheckDaemon(StatusReport? daemon, ImmutableArray<Problem> problems)
    {
        const string Name = "daemon";
        if (daemon is null)
        {
            return Check.Warn(Name, "is not running", "start it with: systemctl start cups-browsed");
        }

        var trouble = problems.FirstOrDefault(problem =>
            problem.Kind is ProblemKind.QueueFailing or ProblemKind.Member or ProblemKind.Source
        );
        return trouble is null
            ? Check.Ok(Name, $"is running, with {daemon.Queues.Length} queue(s)")
            : Check.Warn(Name, $"{trouble}", trouble.Remedy ?? "see: cups-browsed status");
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

internal sealed record Diagnosis(bool Healthy, ImmutableArray<Check> Checks, ImmutableArray<Problem> Problems);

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
