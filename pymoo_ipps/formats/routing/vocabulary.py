"""Further names for columns and sheets: abbreviations, German, Spanish, French and Chinese.

They are matched by a heading's stem, so accents, units, filler words and endings such as "no" need
no listing. Names after the bar are weaker: they count only where none before it is there.
"""

JOB = "trabajo,travail,作业,任务|batch,los,lote,charge,批次"
ORDER = (
    "wo,mo,po,so,shop order,manufacturing order,prod order,mfg order,job order,work orders,"
    "works order,works orders,"
    "auftrag,auftrags,fertigungsauftrag,fertigungsauftrags,fa,aufnr,auf,orden,orden trabajo,"
    "orden produccion,orden fabricacion,ot,of,ordre,ordre fabrication,工单,生产订单,生产工单,"
    "订单,工單,訂單|customer order,sales order,kundenauftrag,pedido,commande,销售订单"
)
PART = (
    "sku,pn,article,artikel,teil,teile,bauteil,werkstuck,werkstueck,produkt,matnr,mat,pieza,"
    "producto,articulo,piece,produit,product tmpl,production item,finished good,工件,零件,产品,"
    "asm,assy,assembly,assembly seq,subassembly,sub job,"
    "產品,品,料,图|material,component,variant,model,style,product type,part type,job type,"
    "componente,composant,referencia,reference,物料"
)
PLAN = "alternative route,alternative routing,group counter,plnal,arbeitsplan,ruta,gamme,工艺路线"
OPERATION = (
    "opn,opr,ops,vorgang,vorgangs,arbeitsgang,arbeitsgangs,arbeitsvorgang,arbeitsschritt,ag,avo,"
    "vor,vornr,operacion,tarea,tache,工序,工步|process,process step,stage,phase,operation type,"
    "prozess,proceso,actividad,fase,etapa,activite,工艺,操作"
)
SEQUENCE = (
    "工序顺序序号,"
    "opr seq,"
    "seq,op seq,op sequence,oper seq,operation seq,operation sequence,operation order,op order,"
    "step order,step seq,step sequence,sequence order,seq order,routing sequence,routing step,"
    "route step,process sequence,process order,process seq,task order,task sequence,stage order,"
    "order in job,reihenfolge,schritt,secuencia,sec,paso,orden operacion,etape,ordre operation,"
    "工序号,工序顺序,工序序号,顺序,加工顺序,步骤|position,pos,folge,rang"
)
AFTER = (
    "previous operation,previous op,prev op,prev operation,preceding operation,predecessor op,"
    "predecessor operation,predecessor task,immediate predecessor,dependency,dependencies,"
    "prerequisite,vorganger,vorgaenger,predecesor,predecesora,predecesores,precedencia,"
    "predecesseur,antecedent,anteriorite,紧前工序,前置工序,前道工序"
)
MACHINE = (
    "加工机床,工作单元,"
    "wc,work ctr,wrk ctr,work cntr,machine center,machine centre,maschine,maschinen,arbeitsplatz,"
    "arbpl,ressource,anlage,maquina,maq,centro trabajo,puesto trabajo,recurso,equipo,estacion,"
    "poste,poste travail,poste charge,centre charge,机器,设备,机床,工作中心,加工设备,加工机器,"
    "机台,機器,設備,機台,工位,资源|machine type,machine group,resource group,resource type,"
    "work center type,workstation type,equipment type,maschinengruppe,tipo maquina,设备类型,line,"
    "production line,cell,department,resource grp"
)
ALTERNATIVES = (
    "eligible machine,alternative machine,alternate machine,alt machine,allowed machine,"
    "candidate machine,compatible machine,capable machine,possible machine,available machine,"
    "machine option,machine list,machine alternative,eligible resource,alternate resource,"
    "alternative resource,alternate work center,alternative work center,alt work center,"
    "eligible work center,backup machine,alternativmaschine,ausweichmaschine,maquina alternativa,"
    "maquinas alternativas,machines possibles,可选机器,可选设备,可用设备,可用机器,备选设备"
)
TIME = (
    "run,running time,runtime,proc,pt,dur,process duration,processing duration,"
    "operation duration,task time,task duration,job time,machine time,mach time,production time,"
    "work time,unit time,piece time,unit run time,unit processing time,time each,run time each,"
    "time cycle,ct,smv,sam,batch time,zeit,dauer,bearbeitungszeit,bearbeitungsdauer,bearbeitung,"
    "stuckzeit,stueckzeit,einzelzeit,te,maschinenzeit,laufzeit,fertigungszeit,prozesszeit,"
    "vorgabezeit,zykluszeit,gesamtzeit,tiempo,duracion,tiempo proceso,tiempo procesamiento,"
    "tiempo operacion,tiempo ciclo,tiempo unitario,tiempo ejecucion,tiempo maquina,"
    "tiempo produccion,temps,duree,temps unitaire,temps operatoire,temps usinage,"
    "temps traitement,temps execution,temps cycle,temps fabrication,temps operation,"
    "temps machine,duree operation,duree unitaire,加工时间,加工时长,加工工时,工时,时间,时长,"
    "处理时间,工序时间,单件工时,单件时间,单件加工时间,加工時間,工時|labor time,labour time,"
    "takt time,taktzeit,节拍,prod time,variable time,variable zeit,tiempo variable,temps variable,"
    "lot time,cadence,cadencia,production rate,run rate,output rate,throughput,uph"
)
SETUP = (
    "su,su time,time setup,prep time,preparation time,rustzeit,ruestzeit,rusten,ruesten,tr,"
    "preparacion,tiempo preparacion,tiempo setup,tiempo alistamiento,reglage,temps reglage,"
    "preparation,temps preparation,temps setup,准备时间,准备工时,调机时间,换型时间,换模时间,"
    "准结时间,準備時間|changeover,changeover time,tiempo cambio,set time"
)
QUANTITY = (
    "qty,qnty,order qty,order quantity,ordered qty,qty ordered,quantity ordered,job qty,"
    "job quantity,production qty,production quantity,product qty,qty produce,qty manufacture,"
    "demand,demand qty,pieces,pcs,piecescount,partscount,menge,auftragsmenge,sollmenge,stuckzahl,"
    "stueckzahl,gamng,cantidad,cant,piezas,unidades,demanda,quantite,qte,数量,订单数量,生产数量,"
    "run qty,operation quantity,operation qty,"
    "需求数量,件数,數量|lot size,batch size,lot qty,batch qty,batch quantity,units,losgrosse,"
    "losgroesse,anzahl,tamano lote,taille lot,批量"
)
BASE_QUANTITY = "base qty,basismenge,bmsch"
LOAD = (
    "pieces per cycle,parts per cycle,units per cycle,pcs per cycle,qty per cycle,pieces per load,"
    "parts per load,pcs per load,pieces per batch,parts per batch,load size,cavities"
)
DONE_QUANTITY = (
    "qty complete,qty completed,quantity complete,quantity completed,completed qty,complete qty,"
    "completed quantity,qty done,quantity done,done qty,pieces done,pcs done,qty finished,"
    "finished qty,qty produced,produced qty,quantity produced,qty good,good qty,qty made,"
    "gutmenge,istmenge,ruckgemeldete menge,cantidad producida,完成数量,已完成数量"
)
OPEN_QUANTITY = (
    "qty remaining,remaining qty,remaining quantity,quantity remaining,open qty,qty open,qty left,"
    "balance qty,outstanding qty,qty outstanding,restmenge,cantidad pendiente,剩余数量"
)
PROGRESS = "percent complete,pct complete,complete pct,percent done,fortschritt,avance,avancement"
STATUS = (
    "state,order status,job status,op status,operation status,wo status,line status,step status,"
    "machine status,auftragsstatus,zustand,estado,statut,etat,状态"
)
DONE = "complete,completed,finished,is complete,is done,op complete,erledigt,fertig,terminado,完成"
ACTIVE = (
    "is active,enabled,in use,include,working,worked,is working,work day,working day,is open,"
    "aktiv,activo,actif,启用"
)
PRIORITY = (
    "prio,job priority,order priority,priority level,priority class,urgency,urgent,rush,"
    "prioritat,prioridad,priorite,优先级"
)
EFFICIENCY = (
    "eff,machine efficiency,efficiency factor,oee,performance,speed factor,utilisation,"
    "utilization,wirkungsgrad,zeitgrad,nutzungsgrad,eficiencia,efficacite,rendement,效率"
)
UNIT = (
    "time unit,unit time measure,duration unit,run unit,run time unit,time uom,uom,unit measure,"
    "zeiteinheit,einheit,unidad,unidad tiempo,unite,unite temps,单位,时间单位,machine unit"
)
FIXED_TIME = "fixed run time,fixzeit,feste zeit,tiempo fijo,temps fixe,固定时间,固定工时"
WAIT = (
    "wait time,post op time,post operation time,cooling time,cool down time,drying time,"
    "curing time,cure time,liegezeit,abkuhlzeit,trockenzeit,tiempo secado,tiempo enfriamiento,"
    "temps sechage,temps refroidissement,冷却时间"
)
MOVE = (
    "move time,transport time,transfer time,transit time,travel time,transportzeit,"
    "tiempo transporte,tiempo traslado,temps transport,temps transfert,运输时间,传送时间,搬运时间"
)
QUEUE = (
    "queue time,waiting time,pre op time,wartezeit,tiempo cola,tiempo espera,temps attente,"
    "排队时间,等待时间"
)
SCRAP = "scrap rate,scrap pct,scrap percent,scrap factor,ausschuss,merma,rebut,taux rebut,废品率"
DESCRIPTION = (
    "operation description,op description,operation desc,op desc,step description,"
    "task description,process description,operation text,operation short text,"
    "vorgangsbezeichnung,vorgangsbeschreibung,vorgangstext,descripcion operacion,"
    "libelle operation,designation operation,工序描述,工序内容|desc,descr,short text,bezeichnung,"
    "beschreibung,kurztext,descripcion,designation,libelle,描述"
)
SETUP_UNIT = "setup time unit,setup uom"
WORKER = (
    "加工人员,"
    "workers,operators,technician,staff,person,mitarbeiter,werker,bediener,operario,operador,"
    "trabajador,operateur,ouvrier,工人,操作员,操作工,员工"
)
TOOL = "tooling,werkzeug,herramienta,outil,刀具"
FAMILY = "setup changeover family,rustfamilie,rustgruppe,ruestgruppe,familia,famille"
COST = "kosten,costo,coste,cout,成本"
POWER = "leistung,potencia,puissance,功率"
RELEASE = (
    "release at,released,earliest start date,earliest start time,ready date,arrival date,"
    "available from,freigabe,freigabedatum,fruhester start,liberacion,fecha liberacion,llegada,"
    "date lancement,date disponibilite,date au plus tot,到达时间,释放时间,最早开始时间"
)
DUE = (
    "due at,due by,due datetime,date due,order due date,job due date,delivery,need date,need by,"
    "promised date,promise date,ship date,termin,liefertermin,lieferdatum,endtermin,falligkeit,"
    "fallig,falligkeitsdatum,fecha entrega,entrega,fecha limite,vencimiento,fecha vencimiento,"
    "echeance,date echeance,date livraison,date limite,date due,delai,交期,交货期,交货日期,"
    "交付日期,截止日期,截止时间"
)
WEIGHT = "priority weight,gewichtung,ponderacion,ponderation,权重"
MACHINE_COUNT = (
    "machine count,machinescount,machine qty,machine quantity,machines available,"
    "parallel machines,identical machines,resourcescount,stationscount,anzahl maschinen,"
    "maschinenanzahl,maquinascount,cantidad maquinas,设备数量,机器数量"
)
COUNT = (
    f"{MACHINE_COUNT},number,quantity,qty,copies,units,anzahl,cantidad,nombre,quantite,数量,台数"
)
CAPACITY = "kapazitat,capacidad,capacite,产能"
CALENDAR = "shift pattern,shift model,kalender,schichtmodell,calendario,calendrier,日历"
DAY = (
    "days,weekday,weekdays,day week,working days,work days,available days,wochentag,tag,tage,"
    "arbeitstage,dia,dias,jour,jours,星期"
)
FROM = (
    "availability start,available from,shift start time,work start,schichtbeginn,"
    "hora inicio,heure debut,"
    "start,begin,start time,start date,from date,von,beginn,desde,inicio,de,debut,du,开始,开始时间"
)
TO = (
    "availability end,available until,shift end time,work end,schichtende,hora fin,heure fin,"
    "end,until,finish,end time,end date,to date,bis,ende,hasta,fin,a,au,结束,结束时间"
)
DATE = "holiday,holiday date,day,datum,feiertag,fecha,festivo,jour ferie,日期"
BREAK = "pause,lunch,descanso,pausa,休息"
START = (
    "start time,begin,beginn,startdatum,planbeginn,inicio,fecha inicio,debut,date debut,开始,"
    "开始时间"
)

SHEETS = {
    "machines": "workstation,equipment,maschinen,arbeitsplatze,maquinas,recursos,"
    "postes,ressources,设备,机器",
    "workers": "mitarbeiter,operarios,operateurs,工人",
    "calendars": "shift,shift calendar,working hours,working time,opening hours,kalender,schichten,"
    "schichtplan,turnos,calendario,horario,calendrier,horaires,equipes,班次,日历",
    "holidays": "public holiday,closed,feiertage,festivos,feriados,jours feries,节假日",
    "downtime": "maintenance,machine downtime,wartung,mantenimiento,停机,维护",
    "settings": "einstellungen,parametros,ajustes,parametres,设置",
    "orders": "work order,production order,sales order,customer order,manufacturing order,"
    "order book,"
    "demand,auftrage,auftraege,fertigungsauftrage,pedidos,ordenes,commandes,ordres,订单,工单",
}

# Words in a sheet's title that show what it holds, or that it bears on the plan.
TITLE_WORDS = {
    "orders": "order|demand|backlog|auftr|pedido|orden|commande|订单|工单",
    "holidays": "holiday|leave|absen|vacation|urlaub",
    "downtime": "downtime|maint|breakdown|outage|unavail",
    "shifts": "shift|calendar|hours|schicht|turno",
    "changeovers": "set ?up|change|rust|clean",
    "transport": "transport|travel|transfer|distance|move",
    "machines": "machine|resource|work ?cent|capacit|equipment",
    "workers": "worker|operator|staff|employee|skill|crew",
    "": "bom|bill|assembl|preced|depend|due|release|priorit|wip|progress|quantit|effici",
}
# Words of columns that describe, and change no plan.
_DESCRIPTIVE_TEXT = (
    "description descr desc name text note notes remark remarks comment comments customer client "
    "colour color drawing label bezeichnung beschreibung benennung kurztext bemerkung kunde "
    "descripcion observaciones cliente designation libelle commentaire 名称 描述 备注 说明 客户"
)
DESCRIPTIVE = set(_DESCRIPTIVE_TEXT.split())
# Words of columns that name a machine, where each machine has a column.
MACHINE_WORDS = (
    "saw|lathe|mill|drill|grind|cut|weld|paint|assembl|cnc|press|oven|turn|polish|pack|inspect|"
    "laser|bend|dry|cur|wash|coat|test|heat|furnace|punch|stamp|"
    "sage|dreh|fras|bohr|schleif|torno|fresa|taladr|corte|sierra|tour|frais|perc|scie|"
    "床"
)
# What a row of sums is called.
_TOTALS_TEXT = "total totals subtotal sum summe zwischensumme gesamt 合计 总计 小计"
TOTALS = set(_TOTALS_TEXT.split())
