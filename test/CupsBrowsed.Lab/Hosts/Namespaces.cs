using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Text;

namespace CupsBrowsed.Lab;

/// <summary>Kernel namespaces, kept alive by a process that waits for its standard input to close.</summary>
internal sealed class Namespaces : IDisposable
{
    private readonly Process holder;

    private Namespaces(Command command)
    {
        holder = command.Start();
        if (holder.StandardOutput.ReadLine() != "ready")
        {
            throw new LabException($"Cannot set up the lab's namespaces: {holder.StandardError.ReadToEnd()}");
        }
    }

    /// <summary>Throws once the holder has been disposed of, so a reused process id is never entered.</summary>
    public int ProcessId => holder.Id;

    public static Namespaces ForSwitch() =>
        new(
            new Command(
                "unshare",
                "--net",
                "sh",
                "-c",
                "echo 1 >/proc/sys/net/ipv6/conf/default/disable_ipv6 && echo ready && read -r _"
            )
        );

    public static Namespaces ForHost(string name) =>
        new(
            new Command([
                "unshare",
                "--mount",
                "--net",
                "--pid",
                "--uts",
                "--ipc",
                "--fork",
                "--kill-child",
                "--mount-proc",
                .. Command.Script("boot.sh"),
                name,
            ])
        );

    public Command Inside(IEnumerable<string> words) =>
        new([
            "nsenter",
            $"--target={ProcessId}",
            "--mount",
            "--net",
            "--uts",
            "--ipc",
            $"--pid=/proc/{ProcessId}/ns/pid_for_children",
            "env",
            .. words,
        ]);

    /// <summary>Runs several <c>ip</c> commands in one process.</summary>
    public void Ip(params IEnumerable<string> lines) =>
        new Command("nsenter", $"--target={ProcessId}", "--net", "ip", "-batch", "-")
        {
            Input = Encoding.UTF8.GetBytes(string.Join('\n', lines) + "\n"),
        }.Run();

    /// <summary>
    /// Moves the calling thread into the network for a moment. A socket stays in the network where it was made.
    /// </summary>
    public T InNetwork<T>(Func<T> create)
    {
        using var home = File.OpenHandle("/proc/thread-self/ns/net");
        using var target = File.OpenHandle($"/proc/{ProcessId}/ns/net");
        if (Libc.SetNamespace(target, Libc.NetworkNamespace) != 0)
        {
            throw new LabException($"Cannot enter a lab network: {Marshal.GetLastPInvokeErrorMessage()}");
        }

        try
        {
            return create();
        }
        finally
        {
            Libc.SetNamespace(home, Libc.NetworkNamespace);
        }
    }

    public void Dispose()
    {
        holder.StandardInput.Close();
        holder.WaitForExit(Eventually.Deadline);
        holder.StandardOutput.Dispose();
        holder.StandardError.Dispose();
        holder.Dispose();
    }
}
