<?xml version="1.0"?>
<TuningData>
	<Metadata ComputeApi="CUDA" GlobalSizeType="OpenCL" Platform="NVIDIA CUDA" Device="Example GPU" KttVersion="2.1.0" Timestamp="2024-03-01 09:15:2 UTC" TimeUnit="Microseconds" />
	<Results>
		<KernelResult KernelName="blur&lt;float&gt;" Status="Ok" TotalDuration="1500.25" TotalOverhead="312500" ExtraDuration="0" DataMovementOverhead="2000" ValidationOverhead="400" SearcherOverhead="100">
			<Configuration>
				<Pair Name="BLOCK" Value="64" ValueType="UnsignedInt" />
				<Pair Name="EDGE" Value="007" ValueType="String" />
				<Pair IsDouble="true" Name="SCALE" Value="2" />
			</Configuration>
			<ComputationResults>
				<ComputationResult KernelFunction="blur" Duration="1500.25" Overhead="310000" PowerUsage="90000">
					<GlobalSize X="10" Y="240" Z="1" />
					<LocalSize X="64" Y="2" Z="1" />
					<CompilationData MaxWorkGroupSize="1024" LocalMemorySize="2048" PrivateMemorySize="8" ConstantMemorySize="16" RegistersCount="24" />
					<ProfilingData RemainingProfilingRuns="0">
						<Counters>
							<Counter Name="dram_utilization" Type="UtilizationLevel" Value="2" />
						</Counters>
					</ProfilingData>
				</ComputationResult>
			</ComputationResults>
		</KernelResult>
		<KernelResult KernelName="blur&lt;float&gt;" Status="DeviceLimitsExceeded" TotalDuration="0" TotalOverhead="0" ExtraDuration="0">
			<Configuration>
				<Pair Name="BLOCK" Value="2048" ValueType="UnsignedInt" />
				<Pair Name="EDGE" Value="wrap" ValueType="String" />
				<Pair IsDouble="true" Name="SCALE" Value="2" />
			</Configuration>
			<ComputationResults />
		</KernelResult>
	</Results>
</TuningData>
