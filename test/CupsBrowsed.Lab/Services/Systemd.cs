namespace CupsBrowsed.Lab;

/// <summary>A real systemd on a host, so that packages start their services and units get their sandbox.</summary>
public sealed class Systemd : IDisposable
{
    private readonly LabHost host;
    private readonly LabProcess process;

    public Systemd(LabHost host)
    {
        this.host = host;
        process = new LabProcess(
            host,
            "systemd",
            ["unshare", "--cgroup", .. Lab.Command.Script("systemd.sh"), $"cups-browsed-lab-{Guid.NewGuid():N}"]
        )
        {
            IsReady = _ => Path.Exists(host.PathOf("/run/systemd/private")),
        }.Start();
        host.Lab.Own(this);
        host.Lab.AddLog($"services on {host.Name}", () => Log);
    }

    /// <summary>What all services have written.</summary>
    public string Log => host.ReadFile("/run/services.log");

    /// <summary>A command that sees this systemd as process 1.</summary>
    public Command Command(params IEnumerable<string> words)
    {
        var parent = host.ReadFile("/run/.systemd-parent").Trim();
        return host.Command([
            "nsenter",
            $"--target={parent}",
            "--mount",
            "--cgroup",
            $"--pid=/proc/{parent}/ns/pid_for_children",
            "env",
            .. words,
        ]);
    }

    public string Run(params IEnumerable<string> words) => Command(words).Run();

    public string Property(string unit, string name) =>
        Run("systemctl", "show", "--value", "--property", name, unit).Trim();

    public void Dispose() => process.Stop();
}
